// Presents frames through one way in. In frame N, from 1, the top half has red N and the bottom half is blue.
//
//     frames glx|egl-window|egl-pbuffer|osmesa COUNT [LABEL]
//
// With a label, it also draws with a slow program of that name and a quick one, and reads a pixel back. With a negative
// count, it goes on for half a second and is then killed.
#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/glx.h>
#include <GL/osmesa.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { WIDTH = 301, HEIGHT = 200 };

static Display *x11;
static Window window;
static EGLDisplay egl;
static EGLSurface surface;

static void start(const char *way) {
    static unsigned char pixels[WIDTH * HEIGHT * 4];
    if (!strcmp(way, "osmesa")) {
        OSMesaMakeCurrent(OSMesaCreateContext(OSMESA_RGBA, NULL), pixels, GL_UNSIGNED_BYTE, WIDTH, HEIGHT);
        return;
    }
    x11 = XOpenDisplay(NULL);
    window = XCreateSimpleWindow(x11, DefaultRootWindow(x11), 0, 0, WIDTH, HEIGHT, 0, 0, 0);
    if (!strcmp(way, "glx")) {
        XVisualInfo wanted = {.visualid = XVisualIDFromVisual(DefaultVisual(x11, 0))};
        glXMakeCurrent(x11, window, glXCreateContext(x11, XGetVisualInfo(x11, VisualIDMask, &wanted, &(int){0}), NULL, True));
        return;
    }
    int has_window = !strcmp(way, "egl-window");
    egl = has_window ? eglGetDisplay(x11) : eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
    EGLConfig config;
    EGLint count, wanted[] = {EGL_SURFACE_TYPE, has_window ? EGL_WINDOW_BIT : EGL_PBUFFER_BIT, EGL_RED_SIZE, 8, EGL_NONE};
    eglInitialize(egl, NULL, NULL);
    eglBindAPI(EGL_OPENGL_API);
    eglChooseConfig(egl, wanted, &config, 1, &count);
    surface = has_window ? eglCreateWindowSurface(egl, config, window, NULL)
                         : eglCreatePbufferSurface(egl, config, (EGLint[]){EGL_WIDTH, WIDTH, EGL_HEIGHT, HEIGHT, EGL_NONE});
    eglMakeCurrent(egl, surface, surface, eglCreateContext(egl, config, NULL, NULL));
}

static GLuint program(const char *source, const char *label) {
    GLuint name = glCreateShaderProgramv(GL_FRAGMENT_SHADER, 1, &source);
    glObjectLabel(GL_PROGRAM, name, -1, label);
    return name;
}

static void draw_with(GLuint program) {
    glUseProgram(program);
    glRecti(-1, -1, 1, 1);
    glReadPixels(WIDTH / 2, HEIGHT / 2, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, (char[4]){0});
    glUseProgram(0);
}

int main(int count, char **arguments) {
    start(arguments[1]);
    if (chdir("/")) return 1;
    GLuint quick = 0, slow = 0;
    if (count > 3) {
        quick = program("void main() { gl_FragColor = gl_FragCoord / 256.0; }", "quick");
        slow = program("void main() { vec4 v = gl_FragCoord; for (int i = 0; i < 200; i++) v = sin(v); gl_FragColor = v; }",
                       arguments[3]);
    }
    int frames = atoi(arguments[2]);
    for (int frame = 1; frame <= abs(frames); frame++) {
        if (slow) draw_with(quick), draw_with(slow);
        glClearColor(0, 0, 1, 1);
        glClear(GL_COLOR_BUFFER_BIT);
        glColor3ub(frame, 0, 0);
        glRecti(-1, 0, 1, 1);
        if (frames < 0) usleep(500000 / -frames);
        egl ? (void)eglSwapBuffers(egl, surface) : x11 ? glXSwapBuffers(x11, window) : glFinish();
    }
    if (frames < 0) raise(SIGKILL);
    return glGetError() != GL_NO_ERROR;
}
