/* An ordinary Win32 program, linked with opengl32.dll. */
#include <string.h>

#include "window.h"

#ifdef _WIN64
#define STACK_POINTER "%%rsp"
#else
#define STACK_POINTER "%%esp"
#endif

static void *find(const char *name) {
    void *exported = GetProcAddress(GetModuleHandleA("opengl32.dll"), name);
    return exported ? exported : wglGetProcAddress(name);
}

static HGLRC start_context(HDC dc, DWORD flags) {
    PIXELFORMATDESCRIPTOR wanted = {sizeof wanted, 1, PFD_SUPPORT_OPENGL | flags, .cColorBits = 32, .cDepthBits = 24};
    CHECK(SetPixelFormat(dc, ChoosePixelFormat(dc, &wanted), &wanted));
    HGLRC context = wglCreateContext(dc);
    CHECK(wglMakeCurrent(dc, context) && strstr((const char *)glGetString(GL_RENDERER), "FerroGL"));
    return context;
}

static int lit_pixels(GLuint list) {
    static uint8_t reds[WIDTH * HEIGHT];
    int lit = 0;
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glLoadIdentity();
    glColor3f(1, 1, 1);
    glRasterPos2f(0, 0);
    glCallList(list);
    glReadPixels(0, 0, WIDTH, HEIGHT, GL_RED, GL_UNSIGNED_BYTE, reds);
    for (size_t at = 0; at < sizeof reds; at++) lit += reds[at] > 0;
    return lit;
}

static void check_fonts(HDC dc) {
    GLYPHMETRICSFLOAT metrics;
    CHECK(wglUseFontBitmapsA(dc, ' ', 96, 1000));
    CHECK(lit_pixels(1000) == 0 && lit_pixels(1000 + '.' - ' ') > 0);
    CHECK(lit_pixels(1000 + 'W' - ' ') > 4 * lit_pixels(1000 + '.' - ' '));
    SelectObject(dc, CreateFontA(-20, 0, 0, 0, FW_NORMAL, 0, 0, 0, 0, OUT_TT_ONLY_PRECIS, 0, 0, 0, "Tahoma"));
    CHECK(wglUseFontOutlinesA(dc, 'O', 1, 2000, 0, 0.1f, WGL_FONT_POLYGONS, &metrics));
    /* A ring fills some of its box, and far less than a disc would. */
    float box = metrics.gmfBlackBoxX * metrics.gmfBlackBoxY * WIDTH * HEIGHT / 4;
    CHECK(lit_pixels(2000) > 0.15f * box && lit_pixels(2000) < 0.6f * box);
}

static void check_sharing(HDC dc, HGLRC first) {
    HGLRC second = wglCreateContext(dc);
    CHECK(wglShareLists(first, second) && wglMakeCurrent(dc, second) && glIsList(1000));
    CHECK(wglDeleteContext(second) && !wglGetCurrentContext() && !wglMakeCurrent(dc, second));
}

static void check_bitmap(void) {
    BITMAPINFO info = {{sizeof info.bmiHeader, 8, 8, 1, 32}};
    uint32_t *pixels;
    HDC dc = CreateCompatibleDC(NULL);
    SelectObject(dc, CreateDIBSection(dc, &info, DIB_RGB_COLORS, (void **)&pixels, NULL, 0));
    pixels[63] = 0x123456;
    start_context(dc, PFD_DRAW_TO_BITMAP);
    glColor3f(1, 0, 0);
    glRectf(-1, -1, 0, 0);
    glFinish();
    CHECK((pixels[0] & 0xffffff) == 0xff0000 && (pixels[63] & 0xffffff) == 0x123456);
}

static void check_pbuffer(HDC window) {
    const int wanted[] = {DRAW_TO_PBUFFER, 1, SAMPLES, 3, 0};
    int format, count, samples;
    CHECK(CALL(BOOL, wglChoosePixelFormatARB, HDC, const int *, float *, int, int *, int *)(window, wanted, NULL, 1, &format, &count));
    void *pbuffer = CALL(void *, wglCreatePbufferARB, HDC, int, int, int, int *)(window, format, 16, 16, NULL);
    HDC dc = CALL(HDC, wglGetPbufferDCARB, void *)(pbuffer);
    CHECK(wglMakeCurrent(dc, wglCreateContext(dc)));
    glGetIntegerv(0x80a9 /* GL_SAMPLES */, &samples);
    CHECK(count == 1 && samples == 4 && CALL(BOOL, wglDestroyPbufferARB, void *)(pbuffer));
}

/* Clears a pbuffer to half grey under GL_FRAMEBUFFER_SRGB, and gives the byte that it then holds. */
static int encoded_grey(HDC window, int asks_for_srgb, const int *attributes) {
    const int wanted[] = {DRAW_TO_PBUFFER, 1, 0x20a9 /* WGL_FRAMEBUFFER_SRGB_CAPABLE_ARB */, asks_for_srgb, 0};
    int format, count;
    unsigned char pixel[4];
    CHECK(CALL(BOOL, wglChoosePixelFormatARB, HDC, const int *, float *, int, int *, int *)(window, wanted, NULL, 1, &format, &count));
    void *pbuffer = CALL(void *, wglCreatePbufferARB, HDC, int, int, int, int *)(window, format, 1, 1, NULL);
    HDC dc = CALL(HDC, wglGetPbufferDCARB, void *)(pbuffer);
    CHECK(wglMakeCurrent(dc, CALL(HGLRC, wglCreateContextAttribsARB, HDC, HGLRC, const int *)(dc, NULL, attributes)));
    glEnable(0x8db9 /* GL_FRAMEBUFFER_SRGB */);
    glClearColor(0.502f, 0.502f, 0.502f, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
    return pixel[0];
}

static void check_srgb(HDC window) {
    const int es_3[] = {0x2091 /* the major version */, 3, 0x9126 /* the profile */, 4, 0};
    CHECK(encoded_grey(window, 0, CORE_4_6) == 0xbc);
    CHECK(encoded_grey(window, 0, es_3) == 0x80 && encoded_grey(window, 1, es_3) == 0xbc);
}

/* On 32-bit Windows a function takes its own arguments off the stack, even if it only refuses. */
static void check_refusals(HDC dc) {
    void *before, *after;
    __asm__ volatile("mov " STACK_POINTER ", %0" : "=r"(before));
    CALL(void, glFragmentLightfSGIX, GLenum, GLenum, float)(0, 0, 0);
    CALL(void, glVertexStream2dATI, GLenum, double, double)(0, 0, 0);
    CALL(void, glFlushRasterSGIX, void)();
    CHECK(glGetError() == GL_INVALID_OPERATION && !wglRealizeLayerPalette(dc, 1, TRUE));
    __asm__ volatile("mov " STACK_POINTER ", %0" : "=r"(after));
    CHECK(before == after);
}

int main(void) {
    HWND window = open_window();
    HDC dc = GetDC(window);
    HGLRC legacy = start_context(dc, PFD_DRAW_TO_WINDOW | PFD_DOUBLEBUFFER);
    draw_legacy_scene();
    print_picture("legacy");
    check_swap(dc, SwapBuffers, HEIGHT, 110, 60);
    check_refusals(dc);
    check_fonts(dc);
    check_sharing(dc, legacy);
    check_bitmap();
    check_pbuffer(dc);
    check_srgb(dc);

    CHECK(wglMakeCurrent(dc, CALL(HGLRC, wglCreateContextAttribsARB, HDC, HGLRC, const int *)(dc, NULL, CORE_4_6)));
    CHECK(strstr((const char *)glGetString(GL_VERSION), "4.6 (Core Profile)"));
    draw_core_scene();
    print_picture("core");
    MoveWindow(window, 0, 0, 2 * WIDTH, 2 * HEIGHT, FALSE);
    settle();
    glViewport(0, 0, 2 * WIDTH, 2 * HEIGHT);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    check_swap(dc, SwapBuffers, 2 * HEIGHT, WIDTH + 70, HEIGHT + 30);
    return 0;
}
