#include <windows.h>

#include "scenes.h"

enum { MAJOR_VERSION = 0x2091, MINOR_VERSION, SAMPLES = 0x2042, DRAW_TO_PBUFFER = 0x202d };

static const int CORE_4_6[] = {MAJOR_VERSION, 4, MINOR_VERSION, 6, 0};

static inline void settle(void) {
    for (MSG message; PeekMessageA(&message, NULL, 0, 0, PM_REMOVE);) DispatchMessageA(&message);
}

static inline HWND open_window(void) {
    WNDCLASSA class = {.style = CS_OWNDC, .lpfnWndProc = DefWindowProcA, .lpszClassName = "picture"};
    RegisterClassA(&class);
    HWND window = CreateWindowA("picture", "", WS_POPUP | WS_VISIBLE, 0, 0, WIDTH, HEIGHT, NULL, NULL, NULL, NULL);
    settle();
    return window;
}

/* Swaps, and checks that the window shows at this place what was drawn there. */
static inline void check_swap(HDC dc, BOOL(WINAPI *swap)(HDC), int height, int x, int y) {
    uint8_t drawn[4];
    GL(glReadPixels)(x, height - 1 - y, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, drawn);
    CHECK(swap(dc));
    CHECK((drawn[0] | drawn[1] | drawn[2]) != 0 && GetPixel(dc, x, y) == RGB(drawn[0], drawn[1], drawn[2]));
}
