// Draws a frame through one way in, and prints the renderer, a pixel and the libraries that are mapped.
//
//     probe glx|egl|osmesa|wayland [LIBRARY]
//
// Built with -DLINKED it calls what it was linked with, and otherwise it opens LIBRARY. Wayland needs -DWAYLAND.
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/glx.h>
#include <GL/osmesa.h>
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef WAYLAND
#include <wayland-egl.h>

#include "xdg-shell.h"
#endif

static void *library;
static void *(*find)(const char *);

#define OPENED(name) ((__typeof__(&name))dlsym(library, #name))
#define FOUND(name) ((__typeof__(&name))find(#name))
#ifdef LINKED
#define CALL(name) name
#else
#define CALL(name) OPENED(name)
#endif

enum { SIDE = 64 };

static int use_glx(void) {
    Display *display = XOpenDisplay(NULL);
    XVisualInfo *visual = CALL(glXChooseVisual)(display, 0, (int[]){GLX_RGBA, GLX_DOUBLEBUFFER, None});
    if (!visual) return 0;
    Window root = DefaultRootWindow(display);
    XSetWindowAttributes attributes = {.colormap = XCreateColormap(display, root, visual->visual, AllocNone)};
    Window window = XCreateWindow(display, root, 0, 0, SIDE, SIDE, 0, visual->depth, InputOutput, visual->visual,
                                  CWColormap | CWBorderPixel, &attributes);
    find = (void *)CALL(glXGetProcAddress);
    GLXContext context = CALL(glXCreateContext)(display, visual, NULL, True);
    // Under GLVND, a second connection knows nothing of the drawables of the first.
    Display *second = XOpenDisplay(NULL);
    GLXPixmap pixmap = CALL(glXCreateGLXPixmap)(display, visual, XCreatePixmap(display, root, SIDE, SIDE, visual->depth));
    if (!CALL(glXMakeCurrent)(second, pixmap, context)) return 0;
    unsigned width = 0;
    CALL(glXQueryDrawable)(second, pixmap, GLX_WIDTH, &width);
    if (width != SIDE || !CALL(glXMakeCurrent)(display, window, context)) return 0;
    // Under GLVND, an extension's function takes a path of its own.
    PFNGLXQUERYCURRENTRENDERERSTRINGMESAPROC query = find("glXQueryCurrentRendererStringMESA");
    printf("extension: %s\n", query(GLX_RENDERER_DEVICE_ID_MESA));
    const char *(*name)(Display *, int) = find("glXGetScreenDriver"), *(*options)(const char *) = find("glXGetDriverConfig");
    const char *driver = name(display, 0);
    printf("extension: %s\n", driver);
    return strcmp(driver, "ferrogl") || options(driver);
}

static int use_egl(void) {
    EGLDisplay display = CALL(eglGetPlatformDisplay)(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
    EGLConfig config;
    EGLint count, wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RED_SIZE, 8, EGL_NONE};
    if (!CALL(eglInitialize)(display, NULL, NULL) || !CALL(eglBindAPI)(EGL_OPENGL_API)) return 0;
    CALL(eglChooseConfig)(display, wanted, &config, 1, &count);
    EGLint size[] = {EGL_WIDTH, SIDE, EGL_HEIGHT, SIDE, EGL_NONE};
    EGLSurface surface = CALL(eglCreatePbufferSurface)(display, config, size);
    find = (void *)CALL(eglGetProcAddress);
    PFNEGLGETDISPLAYDRIVERNAMEPROC query = find("eglGetDisplayDriverName");
    printf("extension: %s\n", query(display));
    return CALL(eglMakeCurrent)(display, surface, surface, CALL(eglCreateContext)(display, config, NULL, NULL));
}

static int use_osmesa(void) {
    static unsigned char pixels[SIDE * SIDE * 4];
    find = (void *)OPENED(OSMesaGetProcAddress);
    return OPENED(OSMesaMakeCurrent)(OPENED(OSMesaCreateContext)(OSMESA_RGBA, NULL), pixels, GL_UNSIGNED_BYTE, SIDE, SIDE);
}

// The top half is green and the bottom half blue.
static void draw(void) {
    FOUND(glClearColor)(0, 0, 1, 1);
    FOUND(glClear)(GL_COLOR_BUFFER_BIT);
    FOUND(glColor3f)(0, 1, 0);
    FOUND(glRecti)(-1, 0, 1, 1);
}

#ifdef WAYLAND
static struct wl_compositor *compositor;
static struct xdg_wm_base *shell;
static int size[2];

static void on_global(void *data, struct wl_registry *registry, uint32_t name, const char *kind, uint32_t version) {
    if (!strcmp(kind, "wl_compositor")) compositor = wl_registry_bind(registry, name, &wl_compositor_interface, 4);
    if (!strcmp(kind, "xdg_wm_base")) shell = wl_registry_bind(registry, name, &xdg_wm_base_interface, 1);
}

static void on_configure(void *data, struct xdg_surface *role, uint32_t serial) {
    xdg_surface_ack_configure(role, serial);
}

static void on_size(void *data, struct xdg_toplevel *toplevel, int32_t width, int32_t height, struct wl_array *states) {
    size[0] = width, size[1] = height;
}

// It takes on the size that the compositor asks for, and ends with a screenshot in the current folder.
static int use_wayland(void) {
    struct wl_display *connection = wl_display_connect(NULL);
    if (!connection) return 0;
    static const struct wl_registry_listener globals = {on_global};
    static const struct xdg_surface_listener role_events = {on_configure};
    static const struct xdg_toplevel_listener toplevel_events = {on_size};
    wl_registry_add_listener(wl_display_get_registry(connection), &globals, NULL);
    wl_display_roundtrip(connection);
    struct wl_surface *native = wl_compositor_create_surface(compositor);
    struct xdg_surface *role = xdg_wm_base_get_xdg_surface(shell, native);
    xdg_surface_add_listener(role, &role_events, NULL);
    struct xdg_toplevel *toplevel = xdg_surface_get_toplevel(role);
    xdg_toplevel_add_listener(toplevel, &toplevel_events, NULL);
    xdg_toplevel_set_fullscreen(toplevel, NULL);
    wl_surface_commit(native);
    while (!size[0] && wl_display_dispatch(connection) >= 0) continue;

    EGLDisplay display = eglGetDisplay((EGLNativeDisplayType)connection);
    EGLConfig config;
    EGLint count;
    if (!eglInitialize(display, NULL, NULL) || !eglBindAPI(EGL_OPENGL_API)) return 0;
    eglChooseConfig(display, NULL, &config, 1, &count);
    struct wl_egl_window *window = wl_egl_window_create(native, SIDE, SIDE);
    EGLSurface surface = eglCreatePlatformWindowSurface(display, config, window, NULL);
    if (!eglMakeCurrent(display, surface, surface, eglCreateContext(display, config, NULL, NULL))) return 0;
    find = (void *)eglGetProcAddress;
    wl_egl_window_resize(window, size[0], size[1], 0, 0);
    FOUND(glViewport)(0, 0, size[0], size[1]);
    for (int frame = 0; frame < 6; frame++) {
        draw();
        if (!eglSwapBuffers(display, surface)) return 0;
    }
    int status = system("weston-screenshooter");
    wl_egl_window_destroy(window);
    return status == 0 && !eglSwapBuffers(display, surface) && eglGetError() == EGL_BAD_NATIVE_WINDOW;
}
#endif

static int use(const char *way) {
#ifdef WAYLAND
    if (!strcmp(way, "wayland")) return use_wayland();
#endif
    return !strcmp(way, "glx") ? use_glx() : !strcmp(way, "egl") ? use_egl() : use_osmesa();
}

int main(int count, char **arguments) {
    if (count > 2 && !(library = dlopen(arguments[2], RTLD_NOW))) return puts(dlerror()), 1;
    if (!use(arguments[1])) return puts("this way in does not work"), 1;

    draw();
    unsigned char pixel[3];
    FOUND(glReadPixels)(0, SIDE - 1, 1, 1, GL_RGB, GL_UNSIGNED_BYTE, pixel);
    printf("renderer: %s\npixel: %d %d %d\n", FOUND(glGetString)(GL_RENDERER), pixel[0], pixel[1], pixel[2]);
    char line[4096];
    for (FILE *maps = fopen("/proc/self/maps", "r"); fgets(line, sizeof line, maps);) {
        if (strstr(line, " r-xp ") && strchr(line, '/')) printf("mapped: %s", strchr(line, '/'));
    }
    return 0;
}
