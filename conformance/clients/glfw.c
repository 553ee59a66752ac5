#include "scene.h"

#include <GLFW/glfw3.h>

int main(int count, char **arguments) {
    if (count < 2 || !glfwInit()) return 1;
    glfwWindowHint(GLFW_SAMPLES, 4);
    GLFWwindow *window = glfwCreateWindow(WIDTH, HEIGHT, "GLFW", NULL, NULL);
    if (!window) return 1;
    glfwMakeContextCurrent(window);
    glfwSwapInterval(1);
    int status = draw_and_save(arguments[1]);
    glfwSwapBuffers(window);
    glfwTerminate();
    return status;
}
