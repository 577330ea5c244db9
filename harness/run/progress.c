#include "harness/run/progress.h"

#include "support/clock.h"
#include "support/files.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { BAR = 20 };

char *duration_text(double seconds) {
    if (seconds < 99.5) {
        return formatted("%.0f s", seconds);
    }
    double minutes = round(seconds / 60);
    return minutes < 100 ? formatted("%.0f min", minutes)
                         : formatted("%.0f h %.0f min", floor(minutes / 60), fmod(minutes, 60));
}

char *step_time_text(double seconds) {
    if (seconds < 0.9995e-3) {
        return formatted("%.3g us", seconds * 1e6);
    }
    return seconds < 0.9995 ? formatted("%.3g ms", seconds * 1e3) : formatted("%.3g s", seconds);
}

progress progress_start(int total, double estimated_seconds) {
    const char *kind = getenv("TERM");
    return (progress){.total = total,
                      .estimated = estimated_seconds,
                      .clock = clock_seconds(),
                      .terminal = isatty(STDERR_FILENO) && kind && strcmp(kind, "dumb") != 0};
}

void progress_clear(progress *p) {
    if (p->drawn) {
        fputs("\r\033[K", stderr);
        p->drawn = false;
    }
}

void progress_advance(progress *p, double estimated_seconds) {
    double now = clock_seconds();
    p->spent += estimated_seconds > 0 ? now - p->clock : 0;
    p->estimated_done += estimated_seconds;
    p->clock = now;
}

// The plan's guess, scaled by how it has held so far.
static char *time_left(const progress *p) {
    double pace = p->estimated_done > 0 ? p->spent / p->estimated_done : 1;
    return duration_text(fmax(0, p->estimated - p->estimated_done) * pace);
}

// A name must not move the cursor or break the line.
static void print_plainly(char *line, size_t most) {
    size_t length = strnlen(line, most);
    while (length && (line[length] & 0xC0) == 0x80) {
        length--;
    }
    for (size_t i = 0; i < length; i++) {
        line[i] = (unsigned char)line[i] < ' ' ? ' ' : line[i];
    }
    fwrite(line, 1, length, stderr);
}

static void print_line(progress *p, const char *text) {
    char *line = formatted("[%d/%d] %s", p->done, p->total, text);
    progress_clear(p);
    print_plainly(line, strlen(line));
    fputc('\n', stderr);
    free(line);
}

static void draw_bar(progress *p, const char *text) {
    struct winsize size = {0};
    ioctl(STDERR_FILENO, TIOCGWINSZ, &size);
    int filled = p->estimated > 0 ? (int)(BAR * fmin(1, p->estimated_done / p->estimated)) : 0;
    char *left = time_left(p);
    char *line = formatted("[%.*s%*s] %d/%d, about %s left  %s", filled, "####################",
                           BAR - filled, "", p->done, p->total, left, text);
    progress_clear(p);
    print_plainly(line, size.ws_col ? size.ws_col - 1U : 79);
    p->drawn = true;
    free(line);
    free(left);
}

void progress_show(progress *p, const char *format, ...) {
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (p->terminal) {
        draw_bar(p, text);
        return;
    }
    char *left = time_left(p);
    char *line = formatted("%s (about %s left)", text, left);
    print_line(p, line);
    free(line);
    free(left);
}

void progress_count(progress *p, bool notable, const char *title, const char *outcome) {
    p->done++;
    char *text = formatted("%s: %s", title, outcome);
    if (notable || !p->terminal) {
        print_line(p, text);
    }
    if (p->terminal) {
        draw_bar(p, text);
    }
    free(text);
}
