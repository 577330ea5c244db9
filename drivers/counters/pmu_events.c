#include "drivers/counters/pmu_events.h"

#include "drivers/counters/core_pmu.h"
#include "support/files.h"
#include "support/text.h"

#include <errno.h>
#include <glob.h>
#include <hwloc.h>
#include <stdlib.h>
#include <string.h>

string_list pmu_folders(const char *name) {
    string_list folders = {0};
    char *exact = formatted("%s/" PMU_FOLDER "/%s", sysfs_root(), name);
    if (file_exists(exact)) {
        string_list_add(&folders, "%s", exact);
    } else {
        char *pattern = formatted("%s_[0-9]*", exact);
        glob_t units = {0};
        (void)glob(pattern, 0, NULL, &units);
        for (size_t i = 0; i < units.gl_pathc; i++) {
            string_list_add(&folders, "%s", units.gl_pathv[i]);
        }
        globfree(&units);
        free(pattern);
    }
    free(exact);
    return folders;
}

// Empty if there is no such file.
static char *line_of(const char *folder, const char *part, const char *name, const char *ending) {
    char *file = formatted("%s/%s%s", part, name, ending);
    char *line = file_first_line(folder, file);
    free(file);
    return line;
}

// A list such as 0-7,32-35. The caller frees it. Empty if the text is no such list.
static hwloc_bitmap_t numbers_in(const char *text) {
    hwloc_bitmap_t numbers = allocated(hwloc_bitmap_alloc());
    if (hwloc_bitmap_list_sscanf(numbers, text) != 0 || hwloc_bitmap_weight(numbers) < 0) {
        hwloc_bitmap_zero(numbers);
    }
    return numbers;
}

// Which of perf_event_attr's three words the text begins with, up to `end`; or -1.
static int config_word(const char *text, const char *end) {
    static const char *const words[] = {"config", "config1", "config2"};
    for (int i = 0; i < 3; i++) {
        if (strlen(words[i]) == (size_t)(end - text) &&
            !strncmp(text, words[i], strlen(words[i]))) {
            return i;
        }
    }
    return -1;
}

// The value's bits go to those of a format such as config:0-7,32-35, the lowest first.
static bool place_bits(const char *format, const char *term, uint64_t value, pmu_event *event,
                       failure *why) {
    const char *colon = strchr(format, ':');
    int word = colon ? config_word(format, colon) : -1;
    if (word < 0) {
        return fail(why, "the term %s has the unknown format '%s'", term, format);
    }
    hwloc_bitmap_t bits = numbers_in(colon + 1);
    for (unsigned bit = 0; bit < 64; bit++) {
        if (hwloc_bitmap_isset(bits, bit)) {
            event->config[word] = (event->config[word] & ~(1ULL << bit)) | (value & 1) << bit;
            value >>= 1;
        }
    }
    hwloc_bitmap_free(bits);
    return value == 0 || fail(why, "the value of %s does not fit its bits, %s", term, format);
}

static bool set_term(const char *folder, char *text, pmu_event *event, failure *why) {
    const char *term = strsep(&text, "=");
    uint64_t value = 1;
    if (text) {
        char *end = NULL;
        errno = 0;
        value = strtoull(text, &end, strncmp(text, "0x", 2) == 0 ? 16 : 10);
        if (text[0] < '0' || text[0] > '9' || *end || errno) {
            return fail(why, "the term %s needs a number, not '%s'", term, text);
        }
    }
    event->whole_core |= strcmp(term, "any") == 0 && value != 0;
    char *format = config_word(term, term + strlen(term)) >= 0
                       ? formatted("%s:0-63", term)
                       : line_of(folder, "format", term, "");
    bool set = format[0] ? place_bits(format, term, value, event, why)
                         : fail(why, "the PMU %s has no event or term '%s'",
                                strrchr(folder, '/') + 1, term);
    free(format);
    return set;
}

static bool read_scale(const char *folder, const char *name, pmu_event *event, failure *why) {
    char *unit = line_of(folder, "events", name, ".unit");
    char *scale = line_of(folder, "events", name, ".scale");
    char *snapshot = line_of(folder, "events", name, ".snapshot");
    (void)snprintf(event->unit, sizeof event->unit, "%s", unit);
    bool read = (!scale[0] || text_to_number(scale, &event->scale) ||
                 fail(why, "the scale of %s is '%s', which is no number", name, scale)) &&
                (!snapshot[0] || fail(why, "%s is a level, which does not add up over time", name));
    free(unit);
    free(scale);
    free(snapshot);
    return read;
}

static bool set_event_or_term(const char *folder, char *text, pmu_event *event, failure *why) {
    char *terms = line_of(folder, "events", text, "");
    bool set = terms[0] ? read_scale(folder, text, event, why) : set_term(folder, text, event, why);
    for (char *rest = terms[0] ? terms : NULL; set && rest;) {
        char *term = strsep(&rest, ",");
        set = set_term(folder, term + strspn(term, " "), event, why);
    }
    free(terms);
    return set;
}

bool pmu_event_read(const char *folder, const char *terms, pmu_event *event, failure *why) {
    char *type = file_first_line(folder, "type");
    *event = (pmu_event){.type = (uint32_t)strtoul(type, NULL, 10), .scale = 1};
    bool read = type[0] || fail(why, "%s has no type", folder);
    char *copy = formatted("%s", terms);
    for (char *rest = copy; read && rest;) {
        read = set_event_or_term(folder, strsep(&rest, ","), event, why);
    }
    free(copy);
    free(type);
    return read;
}

int pmu_next_cpu(const char *folder, int cpu) {
    char *list = file_first_line(folder, "cpumask");
    hwloc_bitmap_t cpus = numbers_in(list);
    int next = hwloc_bitmap_next(cpus, cpu);
    hwloc_bitmap_free(cpus);
    free(list);
    return next;
}
