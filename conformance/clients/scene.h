// What the C clients share. Each is run as `CLIENT PICTURE`, and draws one frame in a window.
#include <GL/gl.h>
#include <math.h>
#include <stdio.h>

enum { WIDTH = 640, HEIGHT = 480 };

static void torus_vertex(int ring, int side) {
    float around = ring * (float)M_PI / 24, through = side * (float)M_PI / 12, reach = 1 + 0.4f * cosf(through);
    glColor3f(0.6f + 0.4f * cosf(around), 0.6f + 0.4f * sinf(around), 0.5f);
    glNormal3f(cosf(around) * cosf(through), sinf(around) * cosf(through), sinf(through));
    glVertex3f(reach * cosf(around), reach * sinf(around), 0.4f * sinf(through));
}

// Returns the exit status.
static int draw_and_save(const char *path) {
    glViewport(0, 0, WIDTH, HEIGHT);
    glClearColor(0.1f, 0.15f, 0.25f, 1);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_LIGHTING);
    glEnable(GL_LIGHT0);
    glEnable(GL_COLOR_MATERIAL);
    glMatrixMode(GL_PROJECTION);
    glFrustum(-0.4, 0.4, -0.3, 0.3, 1, 10);
    glMatrixMode(GL_MODELVIEW);
    glTranslatef(0, 0, -4.5f);
    glRotatef(-55, 1, 0.3f, 0);
    for (int ring = 0; ring < 48; ring++) {
        glBegin(GL_QUAD_STRIP);
        for (int side = 0; side <= 24; side++) {
            torus_vertex(ring, side);
            torus_vertex(ring + 1, side);
        }
        glEnd();
    }

    static unsigned char rows[HEIGHT][WIDTH * 3];
    glReadPixels(0, 0, WIDTH, HEIGHT, GL_RGB, GL_UNSIGNED_BYTE, rows);
    printf("renderer: %s\n", glGetString(GL_RENDERER));
    FILE *file = fopen(path, "wb");
    if (!file) return 1;
    fprintf(file, "P6\n%d %d\n255\n", WIDTH, HEIGHT);
    for (int row = HEIGHT - 1; row >= 0; row--) fwrite(rows[row], sizeof rows[row], 1, file);
    return fclose(file) != 0 || glGetError() != GL_NO_ERROR;
}
