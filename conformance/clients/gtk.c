// Shows a GtkGLArea among other widgets until it is stopped. It builds with GTK 3 and with GTK 4.
#include <epoxy/gl.h>
#include <gtk/gtk.h>

#if GTK_MAJOR_VERSION == 3
#define gtk_window_new() gtk_window_new(GTK_WINDOW_TOPLEVEL)
#define gtk_window_set_child(window, child) gtk_container_add(GTK_CONTAINER(window), child)
#define gtk_box_append(box, child) gtk_container_add(GTK_CONTAINER(box), child)
#define gtk_image_new_from_icon_name(name) gtk_image_new_from_icon_name(name, GTK_ICON_SIZE_DIALOG)
#define gtk_window_present(window) gtk_widget_show_all(GTK_WIDGET(window))
#define gtk_init() gtk_init(NULL, NULL)
#endif

static void attach(GLuint program, GLenum stage, const char *body) {
    GLuint shader = glCreateShader(stage);
    const char *version = epoxy_is_desktop_gl() ? "#version 150\n" : "#version 300 es\nprecision highp float;\n";
    glShaderSource(shader, 2, (const char *[]){version, body}, NULL);
    glCompileShader(shader);
    glAttachShader(program, shader);
}

// Rings on a triangle, and the marker in a corner.
static gboolean render(GtkGLArea *area, GdkGLContext *context) {
    static GLuint program, vertex_array;
    if (!program) {
        g_printerr("renderer: %s\n", glGetString(GL_RENDERER));
        program = glCreateProgram();
        attach(program, GL_VERTEX_SHADER,
               "out vec2 place; void main() { float turn = float(gl_VertexID) * 2.094 + 0.3;"
               "place = vec2(sin(turn), cos(turn)); gl_Position = vec4(place, 0.0, 1.0); }");
        attach(program, GL_FRAGMENT_SHADER,
               "in vec2 place; out vec4 color;"
               "void main() { color = vec4(0.5 + 0.4 * place, 0.5 + 0.4 * sin(length(place) * 30.0), 1.0); }");
        glLinkProgram(program);
        glGenVertexArrays(1, &vertex_array);
    }
    glClearColor(0.1f, 0.15f, 0.25f, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glUseProgram(program);
    glBindVertexArray(vertex_array);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glEnable(GL_SCISSOR_TEST);
    glScissor(0, 0, 16, 16);
    glClearColor(1, 0, 1, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glDisable(GL_SCISSOR_TEST);
    return TRUE;
}

int main(void) {
    gtk_init();
    g_object_set(gtk_settings_get_default(), "gtk-enable-animations", FALSE, NULL);
    GtkWidget *window = gtk_window_new(), *column = gtk_box_new(GTK_ORIENTATION_VERTICAL, 8);
    GtkWidget *area = gtk_gl_area_new(), *icon = gtk_image_new_from_icon_name("folder");
    g_signal_connect(area, "render", G_CALLBACK(render), NULL);
    gtk_widget_set_vexpand(area, TRUE);
    gtk_image_set_pixel_size(GTK_IMAGE(icon), 128);
    gtk_box_append(GTK_BOX(column), icon);
    gtk_box_append(GTK_BOX(column), gtk_button_new_with_label("A button above a GL area"));
    gtk_box_append(GTK_BOX(column), area);
    gtk_window_set_child(GTK_WINDOW(window), column);
    gtk_window_set_default_size(GTK_WINDOW(window), 800, 600);
    gtk_window_present(GTK_WINDOW(window));
    for (;;) g_main_context_iteration(NULL, TRUE);
}
