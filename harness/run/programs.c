#include "harness/run/programs.h"

#include "support/files.h"
#include "support/pattern.h"

#include <ctype.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

// The placeholders that are no options.
static const char *const axis_placeholders[] = {"threads", "ranks", "grains", "scene",
                                                "shape",   "law",   NULL};

// The length of the {name} that the text begins with, or 0.
static size_t placeholder_length(const char *text) {
    if (text[0] != '{' || !isalpha((unsigned char)text[1])) {
        return 0;
    }
    size_t end = 1;
    while (isalnum((unsigned char)text[end]) || text[end] == '_' || text[end] == '-') {
        end++;
    }
    return text[end] == '}' ? end + 1 : 0;
}

// Fills in the values, and adds the names that it meets to a list. {{name}} gives the text {name}.
static char *scan_word(const char *word, const json_t *values, string_list *names) {
    string_list parts = {0};
    while (*word) {
        size_t length = placeholder_length(word);
        size_t escaped = *word == '{' ? placeholder_length(word + 1) : 0;
        if (escaped && word[1 + escaped] == '}') {
            string_list_add(&parts, "%.*s", (int)escaped, word + 1);
            length = escaped + 2;
        } else if (length) {
            char *name = formatted("%.*s", (int)length - 2, word + 1);
            string_list_include(names, name);
            string_list_add(&parts, "%s", json_get_text(values, name, ""));
            free(name);
        } else {
            length = 1 + strcspn(word + 1, "{");
            string_list_add(&parts, "%.*s", (int)length, word);
        }
        word += length;
    }
    char *filled = strings_joined(string_list_view(&parts), "");
    string_list_free(&parts);
    return filled;
}

char *fill_placeholders(const char *word, const json_t *values) {
    string_list names = {0};
    char *filled = scan_word(word, values, &names);
    string_list_free(&names);
    return filled;
}

string_list program_placeholders(const user_program *program) {
    string_list names = {0};
    for (int i = 0; i < program->words.count; i++) {
        free(scan_word(program->words.items[i], NULL, &names));
    }
    return names;
}

// A list, or a text that is split at spaces.
static bool read_word_list(const node *at, string_list *words, failure *error) {
    if (at && at->kind == NODE_SCALAR) {
        for (const char *rest = at->text; *(rest += strspn(rest, " \t\n"));) {
            size_t length = strcspn(rest, " \t\n");
            string_list_add(words, "%.*s", (int)length, rest);
            rest += length;
        }
        return true;
    }
    for (int i = 0; at && i < at->count; i++) {
        if (at->kind != NODE_LIST || at->items[i].kind != NODE_SCALAR) {
            return node_refuse(at, error,
                               "must be a list of words; put quotes round one with braces, as in "
                               "[./my-dem, \"{threads}\"]");
        }
        string_list_add(words, "%s", at->items[i].text);
    }
    return true;
}

static bool read_pattern(const node *at, const char **text, failure *error) {
    if (!at || !node_text(at, text, error)) {
        return !at;
    }
    regex_t pattern;
    failure why;
    if (!pattern_compile(&pattern, *text, &why)) {
        return node_refuse(at, error, "%s", why.message);
    }
    regfree(&pattern);
    return true;
}

static bool read_program(const node *at, user_program *program, failure *error) {
    static const char *const keys[] = {"command", "seconds", "steps", "inputs", "probes", NULL};
    *program = (user_program){.at = at, .steps = 1};
    if (!node_check_keys(at, keys, error)) {
        return false;
    }
    const node *command = node_find(at, "command");
    if (!command) {
        return node_refuse(at, error, "'command' is missing");
    }
    return read_word_list(command, &program->words, error) &&
           ((program->words.count && *program->words.items[0]) ||
            node_refuse(command, error, "must begin with the program to run")) &&
           read_word_list(node_find(at, "inputs"), &program->inputs, error) &&
           node_text(node_find(at, "probes"), &program->probes, error) &&
           read_pattern(node_find(at, "seconds"), &program->pattern, error) &&
           node_integer(node_find(at, "steps"), 1, LONG_MAX / 2, &program->steps, error);
}

bool programs_read(const node *map, program_list *list, failure *error) {
    if (!map) {
        return true;
    }
    if (map->kind != NODE_MAP) {
        return node_refuse(map, error, "must be a map, such as {mine: {command: [./my-dem]}}");
    }
    list->items = allocated(calloc((size_t)map->count + 1, sizeof *list->items));
    for (int i = 0; i < map->count; i++) {
        if (!read_program(&map->items[i], &list->items[list->count++], error)) {
            return false;
        }
    }
    return true;
}

void programs_free(program_list *list) {
    for (int i = 0; i < list->count; i++) {
        string_list_free(&list->items[i].words);
        string_list_free(&list->items[i].inputs);
    }
    free(list->items);
}

static json_t *describe_options(const user_program *program) {
    string_list axes = {0};
    string_list_extend(&axes, axis_placeholders);
    string_list names = program_placeholders(program);
    json_t *options = json_array();
    for (int i = 0; i < names.count; i++) {
        if (!string_list_has(&axes, names.items[i])) {
            json_array_append_new(options, json_pack("{ss}", "name", names.items[i]));
        }
    }
    string_list_free(&names);
    string_list_free(&axes);
    return options;
}

void programs_describe(const program_list *list, json_t *variants) {
    for (int i = 0; i < list->count; i++) {
        json_array_append_new(variants,
                              json_pack("{ss so ss si sb sb so}", "family", "backend", "name",
                                        json_text(list->items[i].at->key), "driver", "program",
                                        "program", i, "peer", true, "parallel", true, "options",
                                        describe_options(&list->items[i])));
    }
}

const user_program *program_of(const program_list *list, const json_t *variant) {
    long index = json_get_integer(variant, "program", -1);
    return index >= 0 && index < list->count ? &list->items[index] : NULL;
}
