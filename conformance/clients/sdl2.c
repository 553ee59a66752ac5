#include "scene.h"

#include <SDL2/SDL.h>

int main(int count, char **arguments) {
    if (count < 2 || SDL_Init(SDL_INIT_VIDEO) != 0) return 1;
    SDL_Window *window = SDL_CreateWindow("SDL2", 0, 0, WIDTH, HEIGHT, SDL_WINDOW_OPENGL);
    SDL_GLContext context = window ? SDL_GL_CreateContext(window) : NULL;
    if (!context) return 1;
    // A replay makes the window small at first, and llvmpipe follows its growth only at a swap.
    SDL_GL_SwapWindow(window);
    int status = draw_and_save(arguments[1]);
    SDL_GL_SwapWindow(window);
    SDL_GL_DeleteContext(context);
    SDL_Quit();
    return status;
}
