#include "drivers/launcher.h"

#include "support/files.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

const char *launcher_text(const char *named) {
    named = named ? named : getenv("DEMBENCH_MPIRUN");
    return named && named[strspn(named, " \t")] ? named : USUAL_LAUNCHER;
}

string_list launcher_words(const char *text, long ranks) {
    string_list words = {0};
    bool counted = false;
    for (const char *at = text; *(at += strspn(at, " \t"));) {
        char *word = formatted("%.*s", (int)strcspn(at, " \t"), at);
        const char *mark = strstr(word, "{ranks}");
        if (mark) {
            string_list_add(&words, "%.*s%ld%s", (int)(mark - word), word, ranks,
                            mark + strlen("{ranks}"));
            counted = true;
        } else {
            string_list_add(&words, "%s", word);
        }
        at += strlen(word);
        free(word);
    }
    if (!counted) {
        string_list_add(&words, "-n");
        string_list_add(&words, "%ld", ranks);
    }
    return words;
}

void launcher_prepare(void) {
    setenv("OMPI_MCA_rmaps_base_oversubscribe", "1", 0);
    // The ranks pin their own threads, for which one core would be too few.
    setenv("OMPI_MCA_hwloc_base_binding_policy", "none", 0);
    // The same two for Open MPI 5.
    setenv("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe", 0);
    setenv("PRTE_MCA_hwloc_default_binding_policy", "none", 0);
    if (geteuid() == 0) {
        setenv("OMPI_ALLOW_RUN_AS_ROOT", "1", 0);
        setenv("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1", 0);
    }
}
