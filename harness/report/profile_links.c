#include "harness/report/profile_links.h"

#include "harness/report/data/labels.h"
#include "harness/report/output/escape.h"
#include "harness/report/output/numbers.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_NAMED = 3 };

// Both paths are absolute, and the folder's ends with a slash.
static const char *relative_url(pool *memory, const char *folder, const char *file) {
    size_t shared = 0;
    for (size_t i = 0; folder[i] && folder[i] == file[i]; i++) {
        shared = folder[i] == '/' ? i + 1 : shared;
    }
    const char *url = "";
    for (const char *at = folder + shared; *at; at++) {
        url = *at == '/' ? pool_text(memory, "%s../", url) : url;
    }
    for (const char *at = file + shared; *at; at++) {
        bool plain = isalnum((unsigned char)*at) || strchr("/.-_", *at);
        url = plain ? pool_text(memory, "%s%c", url, *at)
                    : pool_text(memory, "%s%%%02X", url, (unsigned char)*at);
    }
    return url;
}

// NULL if the page is not there.
static const char *link_to(pool *memory, const record *one, const char *from) {
    const char *name = json_get_text(json_object_get(one->json, "profile"), "folder", "");
    char *page = realpath(pool_text(memory, "%s/%s/profile.html", one->folder, name), NULL);
    char *folder = realpath(from, NULL);
    const char *url =
        page && folder ? relative_url(memory, pool_text(memory, "%s/", folder), page) : NULL;
    free(folder);
    free(page);
    return url;
}

static const char *hottest_of(pool *memory, const json_t *profile) {
    const json_t *hottest = json_object_get(profile, "hottest");
    const char *text = json_get_text(profile, "reason", "");
    for (size_t i = 0; i < MOST_NAMED && i < json_array_size(hottest); i++) {
        const json_t *one = json_array_get(hottest, i);
        const char *share = value_in(memory, json_get_number(one, "share", NAN), UNIT_SHARE);
        text = pool_join(memory, text, ", ",
                         pool_join(memory, json_get_text(one, "function", ""), " ", share));
    }
    return text;
}

void write_profile_links(FILE *out, const study *of, const char *folder) {
    bool any = false;
    for (size_t i = 0; i < of->all.count; i++) {
        const json_t *profile = json_object_get(of->all.at[i]->json, "profile");
        if (!json_is_object(profile)) {
            continue;
        }
        fputs(any ? "" : "<details open><summary>Profiles</summary><ul>\n", out);
        any = true;
        selection one = {&of->all.at[i], 1};
        const char *label =
            pool_join(of->memory, method_name(of, one), ", ", axes_text(of, one, of->varying));
        label =
            pool_join(of->memory, label, ", ", of->all.at[i]->baseline ? "serial baseline" : "");
        const char *url = link_to(of->memory, of->all.at[i], folder);
        if (url) {
            MARKUP(out, "<li><a href=\"%\">%</a>", url, label);
        } else {
            MARKUP(out, "<li>%", label);
        }
        MARKUP(out, ": %\n", hottest_of(of->memory, profile));
    }
    fputs(any ? "</ul></details>\n" : "", out);
}
