/* Draws the scenes in windows that GLFW's own glfw3.dll opens. */
#include <string.h>

#include "window.h"

enum { GLFW_MAJOR_VERSION = 0x22002, GLFW_MINOR_VERSION, GLFW_PROFILE = 0x22008, GLFW_CORE_PROFILE = 0x32001 };

static void *find(const char *name) {
    if (!strncmp(name, "glfw", 4)) return GetProcAddress(LoadLibraryA("glfw3.dll"), name);
    return CALL(void *, glfwGetProcAddress, const char *)(name);
}

static void show(void (*draw)(void), const char *name) {
    void *window = CALL(void *, glfwCreateWindow, int, int, const char *, void *, void *)(WIDTH, HEIGHT, name, NULL, NULL);
    CHECK(window);
    CALL(void, glfwMakeContextCurrent, void *)(window);
    CHECK(strstr((const char *)GL(glGetString)(GL_RENDERER), "FerroGL"));
    draw();
    print_picture(name);
    CALL(void, glfwSwapBuffers, void *)(window);
    CALL(void, glfwDestroyWindow, void *)(window);
}

int main(void) {
    CHECK(CALL(int, glfwInit, void)());
    show(draw_legacy_scene, "legacy");
    CALL(void, glfwWindowHint, int, int)(GLFW_MAJOR_VERSION, 4);
    CALL(void, glfwWindowHint, int, int)(GLFW_MINOR_VERSION, 6);
    CALL(void, glfwWindowHint, int, int)(GLFW_PROFILE, GLFW_CORE_PROFILE);
    show(draw_core_scene, "core");
    CALL(void, glfwTerminate, void)();
    return 0;
}
