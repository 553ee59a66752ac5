/* Two pictures that every host draws, so that their bytes can be compared between systems. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include <GL/gl.h>

#define CHECK(condition) \
    ((condition) ? (void)0 : (printf("%s:%d: %s is false\n", __FILE__, __LINE__, #condition), exit(1)))

enum { WIDTH = 256, HEIGHT = 192, FRAGMENT_SHADER = 0x8b30, VERTEX_SHADER = 0x8b31 };

/* The host's way to find any command. */
static void *find(const char *name);
#define GL(name) ((__typeof__(&name))find(#name))
#define CALL(result, name, ...) ((result(APIENTRY *)(__VA_ARGS__))find(#name))

static inline void draw_legacy_scene(void) {
    GL(glClearColor)(0, 0, 1, 1);
    GL(glClear)(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    GL(glEnable)(GL_DEPTH_TEST);
    for (int turn = 0; turn < 3; turn++) {
        GL(glBegin)(GL_TRIANGLES);
        for (int corner = 0; corner < 3; corner++) {
            GL(glColor3f)(corner == 0, corner == 1, turn * 0.5f);
            GL(glVertex3f)(corner * 0.7f - 0.8f + turn * 0.1f, corner == 1 ? 0.8f : -0.7f, (corner - 1) * (turn - 1) * 0.4f);
        }
        GL(glEnd)();
    }
}

static inline void draw_core_scene(void) {
    const char *sources[] = {
        "#version 460\n out vec2 at; void main() { at = vec2(gl_VertexID == 1, gl_VertexID == 2) * 4 - 1;"
        "gl_Position = vec4(at, 0, 1); }",
        "#version 460\n in vec2 at; out vec4 color;"
        "void main() { color = vec4(sin(9 * at) * 0.5 + 0.5, exp(-dot(at, at)), 1); }",
    };
    GLuint program = CALL(GLuint, glCreateProgram, void)(), arrays;
    for (int stage = 0; stage < 2; stage++) {
        GLuint shader = CALL(GLuint, glCreateShader, GLenum)(stage ? FRAGMENT_SHADER : VERTEX_SHADER);
        CALL(void, glShaderSource, GLuint, int, const char **, int *)(shader, 1, &sources[stage], NULL);
        CALL(void, glCompileShader, GLuint)(shader);
        CALL(void, glAttachShader, GLuint, GLuint)(program, shader);
    }
    CALL(void, glLinkProgram, GLuint)(program);
    CALL(void, glUseProgram, GLuint)(program);
    CALL(void, glCreateVertexArrays, int, GLuint *)(1, &arrays);
    CALL(void, glBindVertexArray, GLuint)(arrays);
    GL(glDrawArrays)(GL_TRIANGLES, 0, 3);
}

static inline void print_picture(const char *name) {
    static uint8_t pixels[WIDTH * HEIGHT * 3];
    uint32_t hash = 2166136261u;
    GL(glReadPixels)(0, 0, WIDTH, HEIGHT, GL_RGB, GL_UNSIGNED_BYTE, pixels);
    CHECK(GL(glGetError)() == GL_NO_ERROR);
    for (size_t at = 0; at < sizeof pixels; at++) hash = (hash ^ pixels[at]) * 16777619u;
    printf("%s %08x\n", name, hash);
}
