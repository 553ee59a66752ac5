#include "scene.h"

#include <GL/freeglut.h>
#include <stdlib.h>

static const char *path;

static void display(void) {
    int status = draw_and_save(path);
    glutSwapBuffers();
    exit(status);
}

int main(int count, char **arguments) {
    if (count < 2) return 1;
    path = arguments[1];
    glutInit(&count, arguments);
    glutInitDisplayMode(GLUT_RGB | GLUT_DOUBLE | GLUT_DEPTH);
    glutInitWindowSize(WIDTH, HEIGHT);
    glutCreateWindow("freeglut");
    glutDisplayFunc(display);
    glutMainLoop();
    return 1;
}
