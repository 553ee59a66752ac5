/* Draws the scenes through OSMesa, from the library that the argument names. On Linux, it gives the reference. */
#ifdef _WIN32
#include <windows.h>
#define dlopen(name, flags) LoadLibraryA(name)
#define dlsym(library, name) (void *)GetProcAddress(library, name)
#else
#include <dlfcn.h>
#endif

#include "scenes.h"

enum { DEPTH_BITS = 0x30, PROFILE = 0x33, CORE_PROFILE, COMPATIBILITY_PROFILE, MAJOR_VERSION, MINOR_VERSION };

static void *(APIENTRY *get_proc_address)(const char *);

static void *find(const char *name) { return get_proc_address(name); }

static void start_context(int profile) {
    static uint32_t pixels[WIDTH * HEIGHT];
    const int attributes[] = {DEPTH_BITS, 24, PROFILE, profile, MAJOR_VERSION, 4, MINOR_VERSION, 6, 0};
    void *context = CALL(void *, OSMesaCreateContextAttribs, const int *, void *)(attributes, NULL);
    CHECK(CALL(GLboolean, OSMesaMakeCurrent, void *, void *, GLenum, int, int)(context, pixels, GL_UNSIGNED_BYTE, WIDTH, HEIGHT));
}

/* With a second argument, it unloads the library while work is queued. */
int main(int count, char **arguments) {
    void *library = dlopen(arguments[1], RTLD_NOW);
    CHECK(library && (get_proc_address = dlsym(library, "OSMesaGetProcAddress")));
    start_context(COMPATIBILITY_PROFILE);
    draw_legacy_scene();
    print_picture("legacy");
    start_context(CORE_PROFILE);
    draw_core_scene();
    print_picture("core");
    CALL(void, glDrawArraysInstanced, GLenum, int, int, int)(GL_TRIANGLES, 0, 3, 50);
    CALL(void, glTextureBarrier, void)();
#ifdef _WIN32
    CHECK(count < 3 || FreeLibrary(library));
#endif
    return count < 2;
}
