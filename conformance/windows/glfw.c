/* Draws the scenes in windows that GLFW's own glfw3.dll opens. */
#include <string.h>

#include "window.h"

enum { GLFW_MAJOR_VERSION = 0x22002, GLFW_MINOR_VERSION, GLFW_PROFILE = 0x22008, GLFW_CORE_PROFILE = 0x32001 };

/* GLFW's functions have C's calling convention, and not OpenGL's. */
#define GLFW(result, name, ...) ((result(*)(__VA_ARGS__))GetProcAddress(LoadLibraryA("glfw3.dll"), #name))

static void *find(const char *name) {
    return GLFW(void *, glfwGetProcAddress, const char *)(name);
}

static void show(void (*draw)(void), const char *name) {
    void *window = GLFW(void *, glfwCreateWindow, int, int, const char *, void *, void *)(WIDTH, HEIGHT, name, NULL, NULL);
    CHECK(window);
    GLFW(void, glfwMakeContextCurrent, void *)(window);
    CHECK(strstr((const char *)GL(glGetString)(GL_RENDERER), "FerroGL"));
    draw();
    print_picture(name);
    GLFW(void, glfwSwapBuffers, void *)(window);
    GLFW(void, glfwDestroyWindow, void *)(window);
}

int main(void) {
    CHECK(GLFW(int, glfwInit, void)());
    show(draw_legacy_scene, "legacy");
    GLFW(void, glfwWindowHint, int, int)(GLFW_MAJOR_VERSION, 4);
    GLFW(void, glfwWindowHint, int, int)(GLFW_MINOR_VERSION, 6);
    GLFW(void, glfwWindowHint, int, int)(GLFW_PROFILE, GLFW_CORE_PROFILE);
    show(draw_core_scene, "core");
    GLFW(void, glfwTerminate, void)();
    return 0;
}
