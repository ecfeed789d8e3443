/* Wine 8 draws an OpenGL child window off the screen, and then copies it to drawable 0, so it stays black in any
   program. The tests' windows lie at the screen's corner, so this sends the copy to the screen. */

#include <dlfcn.h>

typedef unsigned long Drawable;

int XCopyArea(void *display, Drawable from, Drawable to, void *gc, int from_x, int from_y, unsigned width,
              unsigned height, int x, int y) {
    void *xlib = dlopen("libX11.so.6", RTLD_NOW);
    if (!to) {
        to = ((Drawable (*)(void *))dlsym(xlib, "XDefaultRootWindow"))(display);
        gc = ((void *(*)(void *, int))dlsym(xlib, "XDefaultGC"))(display, 0);
        ((int (*)(void *, void *, int))dlsym(xlib, "XSetSubwindowMode"))(display, gc, 1);
    }
    return ((__typeof__(XCopyArea) *)dlsym(xlib, "XCopyArea"))(display, from, to, gc, from_x, from_y, width, height, x, y);
}
