#include "harness/report/output/plot_layout.h"

#include "harness/report/output/escape.h"

#include <math.h>
#include <string.h>

enum { USUAL_WIDTH = 600, LINES_HEIGHT = 290, LEAST_BARS_WIDTH = 300, KEY_SAMPLE = 64 };

// Of 12-unit text in DejaVu Sans, the widest of the usual sans-serif faces.
static double drawn_width(const char *text) {
    double width = 0;
    for (; *text; text++) {
        if (strchr(" ,.:;()'-/|fijlrt", *text)) {
            width += 4.3;
        } else if (strchr("mwMW@%+=<>", *text) || (unsigned char)*text >= 0xE0) {
            width += 11.7;
        } else if ((*text & 0xC0) != 0x80) {
            width += *text >= 'A' && *text <= 'Z' ? 8.6 : 7.5;
        }
    }
    return width;
}

static double widest(text_list texts) {
    double width = 0;
    for (size_t i = 0; i < texts.count; i++) {
        width = fmax(width, drawn_width(texts.at[i]));
    }
    return width;
}

// Breaks at spaces only, so that every line is a literal piece of the text.
static text_list wrapped(pool *memory, const char *text, double width) {
    text_list lines = {0};
    while (text && *text) {
        size_t length = strcspn(text, " ");
        while (text[length]) {
            size_t longer = length + 1 + strcspn(text + length + 1, " ");
            if (drawn_width(pool_text(memory, "%.*s", (int)longer, text)) > width) {
                break;
            }
            length = longer;
        }
        APPEND(memory, lines, pool_text(memory, "%.*s", (int)length, text));
        text += length + (text[length] != '\0');
    }
    return lines;
}

bool series_in_key(const plot_series *series) {
    return series->title && series->points.count;
}

static size_t most_bars_in_a_row(const plot *of) {
    size_t *counts = pool_take(of->memory, of->rows.count, sizeof *counts);
    size_t most = 1;
    for (size_t s = 0; of->form == PLOT_BARS && s < of->series.count; s++) {
        for (size_t i = 0; i < of->series.at[s]->points.count; i++) {
            size_t count = ++counts[(size_t)of->series.at[s]->points.at[i].x];
            most = count > most ? count : most;
        }
    }
    return most;
}

plot_layout plot_lay_out(const plot *of) {
    plot_layout layout = {.y = plot_range_y(of), .bars_in_row = most_bars_in_a_row(of)};
    text_list keys = {0};
    size_t longest_key = 0;
    for (size_t s = 0; s < of->series.count; s++) {
        if (series_in_key(of->series.at[s])) {
            APPEND(of->memory, keys, of->series.at[s]->title);
            size_t length = text_width(of->series.at[s]->title);
            longest_key = length > longest_key ? length : longest_key;
        }
    }
    // gnuplot spaces the key's columns by counting characters.
    double key_width = KEY_SAMPLE + fmax(widest(keys), 8.8 * (double)longest_key);

    double inner_height = LINES_HEIGHT;
    if (of->form == PLOT_LINES) {
        layout.x = plot_range_x(of);
        layout.left = 46 + widest(layout.y.tic_labels);
        layout.right = 26;
    } else {
        double row = layout.bars_in_row > 1 ? 12 + 15 * (double)layout.bars_in_row : 26;
        inner_height = row * ((double)of->rows.count + 0.2);
        layout.left = PLOT_EDGE + 12 + widest(of->rows);
        layout.right = 76; // for the value after the longest bar
    }
    layout.width = ceil(fmax(fmax(USUAL_WIDTH, key_width + 2 * PLOT_EDGE),
                             layout.left + LEAST_BARS_WIDTH + layout.right));

    double room = layout.width - 2 * PLOT_EDGE;
    layout.title = wrapped(of->memory, of->title, room / 1.3);
    layout.subtitle = wrapped(of->memory, of->subtitle, room);
    size_t columns = (size_t)fmax(1, floor(room / key_width));
    layout.key_rows = (keys.count + columns - 1) / columns;
    layout.top = 2 * PLOT_EDGE + TITLE_LINE * (double)layout.title.count +
                 TEXT_LINE * (double)layout.subtitle.count;
    layout.bottom = BELOW_AXIS + (keys.count ? 8 + 18 * (double)layout.key_rows : 0);
    layout.height = ceil(layout.top + inner_height + layout.bottom);
    return layout;
}
