/* The shader of the `noise` scene for two of the CPU's vectors at once, as a yardstick for native code. It has no
 * rasterizer around it. `noise FILE SECONDS` writes the frame to the file, and is timed as the scene is: by the mean of
 * the frames that follow the first, for that long. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#ifdef __AVX512F__
#define LANES 32
#else
#define LANES 16
#endif
#define WIDTH 1280
#define HEIGHT 720
#define INLINE static inline __attribute__((always_inline))

typedef float Floats __attribute__((vector_size(4 * LANES)));
typedef int32_t Ints __attribute__((vector_size(4 * LANES)));
typedef uint32_t Words __attribute__((vector_size(4 * LANES)));

static Words picture[HEIGHT][WIDTH / LANES];

INLINE Floats hash(Words x, Words y) {
    Words bits = (x * 1597334673u) ^ (y * 3812015801u);
    return __builtin_convertvector((Ints)((bits ^ bits >> 15) * 2246822519u >> 8), Floats) / 16777216.0f;
}

INLINE Floats mix(Floats from, Floats to, Floats amount) { return from + (to - from) * amount; }

INLINE Floats noise(Floats x, Floats y) {
    Floats left = __builtin_elementwise_floor(x), bottom = __builtin_elementwise_floor(y);
    Words column = (Words)__builtin_convertvector(left, Ints), row = (Words)__builtin_convertvector(bottom, Ints);
    Floats across = x - left, up = y - bottom;
    Floats u = across * across * (3.0f - 2.0f * across), v = up * up * (3.0f - 2.0f * up);
    return mix(mix(hash(column, row), hash(column + 1, row), u), mix(hash(column, row + 1), hash(column + 1, row + 1), u), v);
}

INLINE Floats layers(Floats x, Floats y) {
    Floats sum = {0};
    float weight = 0.5f;
    for (int octave = 0; octave < 5; octave++) {
        sum += weight * noise(x, y);
        Floats turned = 1.6f * x - 1.2f * y;
        y = 1.2f * x + 1.6f * y;
        x = turned;
        weight *= 0.5f;
    }
    return sum;
}

INLINE Words to_byte(Floats value) { return (Words)__builtin_convertvector(value * 255.0f + 0.5f, Ints); }

static __attribute__((noinline)) void draw(float sway_x, float sway_y) {
    Floats centres;
    for (int lane = 0; lane < LANES; lane++) centres[lane] = (float)lane + 0.5f;
    for (int row = 0; row < HEIGHT; row++) {
        for (int first = 0; first < WIDTH; first += LANES) {
            Floats x = (centres + (float)first) / 128.0f + sway_x;
            /* A shader cannot know that its lanes share a row. */
            Floats y = (Floats){0} + (((float)row + 0.5f) / 128.0f + sway_y);
            __asm__ volatile("" : "+m"(y));
            Floats green = layers(x, y), blue = layers(x + 5.2f, y + 1.3f), red = layers(x + 2.0f * green, y + 2.0f * blue);
            picture[row][first / LANES] = to_byte(red) | to_byte(green) << 8 | to_byte(blue) << 16 | 0xff000000u;
        }
    }
}

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

int main(int count, char **arguments) {
    if (count != 3) return 2;
    draw(0.0f, 0.05f);
    double start = seconds();
    int frames = 0;
    do {
        draw(0.0f, 0.05f);
        frames++;
    } while (seconds() - start < atof(arguments[2]));
    printf("each frame: %.3f ms\n", (seconds() - start) * 1000.0 / frames);
    FILE *file = fopen(arguments[1], "wb");
    return !file || fwrite(picture, sizeof picture, 1, file) != 1 || fclose(file);
}
