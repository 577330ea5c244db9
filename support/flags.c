#include "support/flags.h"

#include "support/document.h"
#include "support/files.h"
#include "support/string_list.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

const char *flag_value(int argc, char **argv, int *index, const char *name) {
    const char *word = argv[*index];
    size_t length = strlen(name);
    if (strncmp(word, name, length) != 0 || (word[length] && word[length] != '=')) {
        return NULL;
    }
    if (word[length]) {
        return word + length + 1;
    }
    return *index + 1 < argc ? argv[++*index] : "";
}

static bool refuse_flag(const char *command, const char *word, const flag *flags, failure *error) {
    string_list names = {0};
    for (const flag *f = flags; f->name; f++) {
        string_list_add(&names, "%s", f->name);
    }
    char *hint = name_hint(word, string_list_view(&names));
    refuse(error, "%s has no flag '%s'%s", command, word, hint);
    free(hint);
    string_list_free(&names);
    return false;
}

typedef struct {
    const char *command;
    int count;
    char **words;
    const flag *flags;
} command_line;

static bool read_flag(const command_line *line, int *index, failure *error) {
    for (const flag *f = line->flags; f->name; f++) {
        if (f->on && strcmp(line->words[*index], f->name) == 0) {
            *f->on = true;
            return true;
        }
        const char *value = f->on ? NULL : flag_value(line->count, line->words, index, f->name);
        if (!value) {
            continue;
        }
        if (f->values) {
            string_list_add(f->values, "%s", value);
        } else {
            *f->value = value;
        }
        return *value || refuse(error, "%s needs a value", f->name);
    }
    return refuse_flag(line->command, line->words[*index], line->flags, error);
}

// Operands go into the list if there is one, and else into *operand.
static bool read_words(const command_line *line, const char **operand, string_list *operands,
                       failure *error) {
    bool flags_ended = false;
    for (int i = 0; i < line->count; i++) {
        const char *word = line->words[i];
        if (!flags_ended && strcmp(word, "--") == 0) {
            flags_ended = true;
        } else if (!flags_ended && word[0] == '-') {
            if (!read_flag(line, &i, error)) {
                return false;
            }
        } else if (operands) {
            string_list_add(operands, "%s", word);
        } else if (operand && !*operand) {
            *operand = word;
        } else {
            return refuse(error, "%s has no use for the argument '%s'", line->command, word);
        }
    }
    return true;
}

bool flags_read(const char *command, int count, char **words, const flag *flags,
                const char **operand, failure *error) {
    return read_words(&(command_line){command, count, words, flags}, operand, NULL, error);
}

bool flags_parse(int argc, char **argv, const flag *flags, const char *operand_name,
                 const char **operand, failure *error) {
    if (!operand_name) {
        return flags_read(argv[0], argc - 1, argv + 1, flags, NULL, error);
    }
    *operand = NULL;
    return flags_read(argv[0], argc - 1, argv + 1, flags, operand, error) &&
           (*operand ||
            refuse(error, "%s needs a %s; see dembench %s --help", argv[0], operand_name, argv[0]));
}

bool flags_parse_many(int argc, char **argv, const flag *flags, string_list *operands,
                      failure *error) {
    return read_words(&(command_line){argv[0], argc - 1, argv + 1, flags}, NULL, operands, error);
}

string_list flags_extract(int count, char **words, const flag *flags) {
    string_list others = {0};
    for (int i = 0; i < count; i++) {
        const char *value = NULL;
        for (const flag *f = flags; f->name && !value; f++) {
            value = flag_value(count, words, &i, f->name);
            *f->value = value ? value : *f->value;
        }
        if (!value) {
            string_list_add(&others, "%s", words[i]);
        }
    }
    return others;
}

bool flag_positive(const char *name, const char *text, double *value, failure *error) {
    if (!text) {
        return true;
    }
    char *end = NULL;
    *value = strtod(text, &end);
    return (!*end && isfinite(*value) && *value > 0) ||
           refuse(error, "%s: '%s' is not a positive number", name, text);
}

bool flag_count(const char *name, const char *text, long *value, failure *error) {
    if (!text) {
        return true;
    }
    char *end = NULL;
    *value = strtol(text, &end, 10);
    return (!*end && *value > 0 && *value <= INT_MAX) ||
           refuse(error, "%s: '%s' is not a positive whole number", name, text);
}

bool flag_whole_number(const char *name, const char *text, long least, long most, long *value,
                       failure *error) {
    if (!text) {
        return true;
    }
    char *end = NULL;
    double number = strtod(text, &end);
    if (end == text || *end || !(number >= (double)least && number <= (double)most) ||
        number != floor(number)) {
        return refuse(error, "%s: '%s' is not a whole number from %ld to %ld", name, text, least,
                      most);
    }
    *value = (long)number;
    return true;
}
