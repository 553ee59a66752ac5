// Draws to a Wayland surface on a thread, which ends with the surface still current.
//
//     wayland_surfaces resize|opaque|translucent|abandon|destroy|terminate
#include <wayland-client.h>
#include <wayland-egl.h>

#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) ((condition) ? (void)0 : (puts("failed: " #condition), exit(1)))

static const char *mode;
static struct wl_compositor *compositor;

static int is(const char *name) {
    return !strcmp(mode, name);
}

static void on_global(void *data, struct wl_registry *registry, uint32_t name, const char *kind, uint32_t version) {
    if (!strcmp(kind, "wl_compositor")) compositor = wl_registry_bind(registry, name, &wl_compositor_interface, 4);
}

static void *run(void *unused) {
    static const struct wl_registry_listener globals = {on_global};
    struct wl_display *connection = wl_display_connect(NULL);
    wl_registry_add_listener(wl_display_get_registry(connection), &globals, NULL);
    wl_display_roundtrip(connection);
    EGLDisplay display = eglGetDisplay(connection);
    CHECK(eglInitialize(display, NULL, NULL) && eglBindAPI(EGL_OPENGL_API));
    CHECK(strstr(eglQueryString(display, EGL_EXTENSIONS), "EGL_EXT_present_opaque"));
    EGLConfig config;
    EGLint count, opaque, wanted[] = {EGL_ALPHA_SIZE, 8, EGL_NATIVE_RENDERABLE, EGL_TRUE, EGL_NONE};
    CHECK(eglChooseConfig(display, wanted, &config, 1, &count) && count == 1);

    struct wl_egl_window *window = wl_egl_window_create(wl_compositor_create_surface(compositor), 32, 32);
    EGLAttrib options[] = {EGL_PRESENT_OPAQUE_EXT, is("opaque"), EGL_NONE};
    EGLSurface surface = eglCreatePlatformWindowSurface(display, config, window, options);
    CHECK(eglQuerySurface(display, surface, EGL_PRESENT_OPAQUE_EXT, &opaque) && opaque == is("opaque"));
    CHECK(eglMakeCurrent(display, surface, surface, eglCreateContext(display, config, NULL, NULL)));
    eglSwapInterval(display, 0);
    glClear(GL_COLOR_BUFFER_BIT);
    CHECK(eglSwapBuffers(display, surface));

    if (is("resize")) {
        int width, height;
        wl_egl_window_resize(window, 50, 60, 0, 0);
        glClear(GL_COLOR_BUFFER_BIT);
        CHECK(eglSwapBuffers(display, surface));
        wl_egl_window_get_attached_size(window, &width, &height);
        printf("attached: %d %d\n", width, height);
        return NULL;
    }
    // This leaves a picture that a release would show.
    glDrawBuffer(GL_FRONT);
    glClear(GL_COLOR_BUFFER_BIT);
    if (is("destroy")) CHECK(eglDestroySurface(display, surface));
    if (is("terminate")) CHECK(eglTerminate(display));
    wl_display_disconnect(connection);
    puts("disconnected");
    return NULL;
}

int main(int count, char **arguments) {
    pthread_t thread;
    mode = arguments[1];
    return pthread_create(&thread, NULL, run, NULL) || pthread_join(thread, NULL);
}
