#include "sim/scene/read/headings.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

// A factor of 0 marks a unit that is recognised as one, and refused.
static const struct {
    const char *name;
    grain_quantity quantity;
    double factor;
} units[] = {
    {"m", GRAIN_POSITION, 1},
    {"cm", GRAIN_POSITION, 1e-2},
    {"mm", GRAIN_POSITION, 1e-3},
    {"um", GRAIN_POSITION, 1e-6},
    {"\u00b5m", GRAIN_POSITION, 1e-6},
    {"\u03bcm", GRAIN_POSITION, 1e-6},
    {"micron", GRAIN_POSITION, 1e-6},
    {"nm", GRAIN_POSITION, 1e-9},
    {"in", GRAIN_POSITION, 0},
    {"px", GRAIN_POSITION, 0},
    {"vox", GRAIN_POSITION, 0},
    {"m/s", GRAIN_VELOCITY, 1},
    {"ms-1", GRAIN_VELOCITY, 1},
    {"mps", GRAIN_VELOCITY, 1},
    {"cm/s", GRAIN_VELOCITY, 1e-2},
    {"mm/s", GRAIN_VELOCITY, 1e-3},
    {"rad/s", GRAIN_SPIN, 1},
    {"rads-1", GRAIN_SPIN, 1},
    {"s-1", GRAIN_SPIN, 1},
    {"1/s", GRAIN_SPIN, 1},
    {"deg/s", GRAIN_SPIN, M_PI / 180},
    {"rpm", GRAIN_SPIN, M_PI / 30},
    {"kgm2/s", GRAIN_ANGULAR_MOMENTUM, 1},
    {"kg", GRAIN_MASS, 1},
    {"g", GRAIN_MASS, 1e-3},
    {"mg", GRAIN_MASS, 1e-6},
    {"kgm-3", GRAIN_DENSITY, 1},
    {"kg/m3", GRAIN_DENSITY, 1},
    {"kg/m\u00b3", GRAIN_DENSITY, 1},
    {"g/cm3", GRAIN_DENSITY, 1e3},
    {"g/cm\u00b3", GRAIN_DENSITY, 1e3},
    {"pa", GRAIN_YOUNG, 1},
    {"kpa", GRAIN_YOUNG, 1e3},
    {"mpa", GRAIN_YOUNG, 1e6},
    {"gpa", GRAIN_YOUNG, 1e9},
    {"s", GRAIN_TIME, 1},
    {"ms", GRAIN_TIME, 1e-3},
};
enum { UNITS = sizeof units / sizeof *units };

static void append(char text[32], char letter) {
    size_t length = strlen(text);
    if (length < 31) {
        text[length] = (char)tolower((unsigned char)letter);
        text[length + 1] = '\0';
    }
}

// The word is what stands before `end`.
static heading cut_at(const char *name, const char *end) {
    heading h = {"", ""};
    for (; name < end; name++) {
        if (isalnum((unsigned char)*name)) {
            append(h.word, *name);
        }
    }
    while (*name && *++name && !strchr(")]", *name)) {
        if (!strchr(" ^", *name)) {
            append(h.unit, (char)(*name == '_' ? '/' : *name));
        }
    }
    return h;
}

heading heading_of(const char *name) {
    heading h = cut_at(name, name + strcspn(name, "([/"));
    if (isdigit((unsigned char)h.unit[0]) && !h.unit[1]) {
        append(h.word, h.unit[0]);
        h.unit[0] = '\0';
    }
    return h;
}

heading heading_with_suffix(const char *name) {
    for (const char *gap = strpbrk(name, "_ "); gap; gap = strpbrk(gap + 1, "_ ")) {
        heading h = cut_at(name, gap);
        // As in "x in mm".
        size_t skipped = strncmp(h.unit, "in", 2) == 0 && h.unit[2] ? 2 + (h.unit[2] == '/') : 0;
        memmove(h.unit, h.unit + skipped, sizeof h.unit - skipped);
        for (int u = 0; u < UNITS; u++) {
            if (strcmp(units[u].name, h.unit) == 0) {
                return h;
            }
        }
    }
    return (heading){"", ""};
}

heading heading_of_unit(const char *cell) {
    char bracketed[64];
    snprintf(bracketed, sizeof bracketed, "[%s", cell + strspn(cell, "(["));
    return cut_at(bracketed, bracketed);
}

double heading_factor(const heading *h, int quantity) {
    grain_quantity whole = whole_quantity(quantity);
    bool is_size = whole == GRAIN_RADIUS || whole == GRAIN_SEMI_AXES;
    for (int u = 0; whole < GRAIN_POISSON && u < UNITS; u++) {
        if (units[u].quantity == (is_size ? GRAIN_POSITION : whole) &&
            strcmp(units[u].name, h->unit) == 0) {
            return units[u].factor;
        }
    }
    bool is_label = whole >= GRAIN_TYPE;
    bool is_ratio = whole == GRAIN_ORIENTATION || whole >= GRAIN_POISSON;
    return !h->unit[0] || is_label || (is_ratio && strcmp(h->unit, "-") == 0) ? 1 : 0;
}
