/* Drives the registered driver as the system's opengl32.dll does: by its Drv exports and its table. */
#include <string.h>

#include "window.h"

#define KEY "SOFTWARE\\Microsoft\\Windows NT\\CurrentVersion\\OpenGLDrivers\\MSOGL"

static const struct {
    int count;
    void *entries[336];
} *table;

/* The places that the system's library uses for the commands of the legacy scene. */
static const struct {
    const char *name;
    int place;
} PLACES[] = {
    {"glBegin", 7},   {"glColor3f", 13}, {"glEnd", 43},         {"glVertex3f", 136}, {"glClear", 203},
    {"glClearColor", 206}, {"glEnable", 215}, {"glReadPixels", 256}, {"glGetError", 261}, {"glDrawArrays", 310},
};

static HMODULE driver;

static void *find(const char *name) {
    for (size_t at = 0; at < ARRAYSIZE(PLACES); at++)
        if (!strcmp(PLACES[at].name, name)) return table->entries[PLACES[at].place];
    if (name[0] == 'D') return GetProcAddress(driver, name);
    return CALL(void *, DrvGetProcAddress, const char *)(name);
}

/* A loader refuses a driver that lacks one of these. */
static const char *const REQUIRED[] = {
    "DrvCopyContext",    "DrvCreateContext",       "DrvCreateLayerContext",     "DrvDeleteContext",
    "DrvGetProcAddress", "DrvDescribeLayerPlane",  "DrvDescribePixelFormat",    "DrvGetLayerPaletteEntries",
    "DrvReleaseContext", "DrvRealizeLayerPalette", "DrvSetLayerPaletteEntries", "DrvSetContext",
    "DrvSetPixelFormat", "DrvShareLists",          "DrvSwapBuffers",            "DrvSwapLayerBuffers",
};

int main(void) {
    char path[MAX_PATH];
    DWORD size = sizeof path, version, version_size = sizeof version;
    CHECK(!RegGetValueA(HKEY_LOCAL_MACHINE, KEY, "DLL", RRF_RT_REG_SZ, NULL, path, &size));
    CHECK(!RegGetValueA(HKEY_LOCAL_MACHINE, KEY, "DriverVersion", RRF_RT_DWORD, NULL, &version, &version_size));
    CHECK((driver = LoadLibraryA(path)) && CALL(BOOL, DrvValidateVersion, ULONG)(version));
    for (size_t at = 0; at < ARRAYSIZE(REQUIRED); at++) CHECK(find(REQUIRED[at]));

    HDC dc = GetDC(open_window());
    PIXELFORMATDESCRIPTOR format;
    CHECK(CALL(int, DrvDescribePixelFormat, HDC, int, UINT, void *)(dc, 1, sizeof format, &format) > 1);
    CHECK(format.dwFlags & PFD_DOUBLEBUFFER && !(format.dwFlags & PFD_GENERIC_FORMAT) && format.cDepthBits == 24);
    CHECK(CALL(BOOL, DrvSetPixelFormat, HDC, int)(dc, 1));
    for (int scene = 0; scene < 2; scene++) {
        ULONG context = CALL(ULONG, DrvCreateLayerContext, HDC, int)(dc, 0);
        CHECK((table = CALL(void *, DrvSetContext, HDC, ULONG, void *)(dc, context, NULL)) && table->count == 336);
        (scene ? draw_core_scene : draw_legacy_scene)();
        print_picture(scene ? "core" : "legacy");
        check_swap(dc, find("DrvSwapBuffers"), HEIGHT, 110, 60);
        CHECK(CALL(BOOL, DrvReleaseContext, ULONG)(context) && CALL(BOOL, DrvDeleteContext, ULONG)(context));
    }
    return 0;
}
