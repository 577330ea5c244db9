#include "harness/report/output/escape.h"

#include "support/json.h"

#include <string.h>

typedef struct {
    const char *from, *to;
} replacement;

static bool is_control(char byte) {
    return (unsigned char)byte < ' ' || byte == 127;
}

static void write_replacing(FILE *out, const char *text, const replacement *table) {
    while (*text) {
        const replacement *rule = table;
        while (rule->from &&
               (*rule->from != *text || strncmp(text, rule->from, strlen(rule->from)) != 0)) {
            rule++;
        }
        if (rule->from) {
            fputs(rule->to, out);
        } else {
            putc_unlocked(is_control(*text) ? ' ' : *text, out);
        }
        text += rule->from ? strlen(rule->from) : 1;
    }
}

const char *plain_text(pool *memory, const char *text) {
    json_t *valid = json_text(text);
    char *plain = pool_text(memory, "%s", json_string_value(valid));
    json_decref(valid);
    for (char *at = plain; *at; at++) {
        if (is_control(*at)) {
            *at = ' ';
        }
    }
    return plain;
}

const char *capitalised(pool *memory, const char *text) {
    char *copy = pool_text(memory, "%s", text);
    if (*copy >= 'a' && *copy <= 'z') {
        *copy = (char)(*copy - 'a' + 'A');
    }
    return copy;
}

size_t text_width(const char *text) {
    size_t width = 0;
    for (; *text; text++) {
        width += (*text & 0xC0) != 0x80;
    }
    return width;
}

const char *slug_of(pool *memory, const char *text) {
    enum { LONGEST = 48 }; // several go into one file name
    char *slug = pool_take(memory, LONGEST + 2, 1);
    size_t length = 0;
    bool gap = false;
    for (; *text && length < LONGEST; text++) {
        char letter = (char)(*text >= 'A' && *text <= 'Z' ? *text - 'A' + 'a' : *text);
        if ((letter < 'a' || letter > 'z') && (letter < '0' || letter > '9')) {
            gap = length > 0;
            continue;
        }
        if (gap) {
            slug[length++] = '-';
        }
        slug[length++] = letter;
        gap = false;
    }
    return slug;
}

void write_html(FILE *out, const char *text) {
    static const replacement table[] = {
        {"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {0}};
    write_replacing(out, text, table);
}

void write_markup(FILE *out, const char *markup, const char *const *texts) {
    for (; *markup; markup++) {
        if (*markup == '%') {
            write_html(out, *texts++);
        } else {
            putc(*markup, out);
        }
    }
}

void write_markdown(FILE *out, const char *text) {
    static const replacement table[] = {
        {"\\", "\\\\"}, {"`", "\\`"}, {"*", "\\*"}, {"_", "\\_"}, {"[", "\\["},
        {"]", "\\]"},   {"<", "\\<"}, {">", "\\>"}, {"|", "\\|"}, {"&", "\\&"},
        {"~", "\\~"},   {"$", "\\$"}, {0}};
    write_replacing(out, text, table);
}

void write_latex(FILE *out, const char *text) {
    static const replacement table[] = {
        {"\\", "\\textbackslash{}"},
        {"{", "\\{"},
        {"}", "\\}"},
        {"$", "\\$"},
        {"&", "\\&"},
        {"#", "\\#"},
        {"%", "\\%"},
        {"_", "\\_"},
        {"^", "\\textasciicircum{}"},
        {"~", "\\textasciitilde{}"},
        {"<", "\\textless{}"},
        {">", "\\textgreater{}"},
        {"|", "\\textbar{}"},
        {"`", "\\textasciigrave{}"},
        {"'", "\\textquotesingle{}"},
        {"\"", "\\texttt{\\char34}"},
        {"[", "{[}"}, // after \\ or a rule, a bracket would open an argument
        {"*", "{*}"},
        {"--", "-{}-"},
        // From the mathematical fonts: a small TeX has the text symbols only as bitmaps.
        {"µ", "$\\mu$"},
        {"±", "$\\pm$"},
        {"×", "$\\times$"},
        {"–", "--"},
        {0},
    };
    write_replacing(out, text, table);
}

void write_csv(FILE *out, const char *text) {
    bool quoted = strpbrk(text, ",;\"\t\r\n") != NULL;
    if (quoted) {
        putc('"', out);
    }
    if (*text && strchr("=+-@\t\r", *text)) {
        putc('\'', out);
    }
    for (; *text; text++) {
        if (*text == '"') {
            putc('"', out);
        }
        putc(*text, out);
    }
    if (quoted) {
        putc('"', out);
    }
}

// gnuplot's scanner ends a string early at a doubled apostrophe that comes first or follows
// another, and would run what is left. So each is joined in by its octal code.
// Its SVG terminal copies "&#x" as the start of an entity; an invisible joiner parts them.
static const replacement gnuplot_table[] = {
    {"%", "%%"}, {"'", "'.\"\\047\".'"}, {"&#", "&\u2060#"}, {0}};

static void write_quoted(FILE *out, const char *text, const replacement *table) {
    putc('\'', out);
    write_replacing(out, text, table);
    putc('\'', out);
}

void write_gnuplot(FILE *out, const char *text) {
    write_quoted(out, text, gnuplot_table + 1);
}

void write_gnuplot_tic(FILE *out, const char *text) {
    write_quoted(out, text, gnuplot_table);
}
