#include "drivers/profile/symbols.h"

#ifdef LIBDW_PATH

#include "support/files.h"
#include "support/json.h"
#include "support/shared_library.h"

#include <dlfcn.h>
#include <dwarf.h>
#include <elfutils/libdwfl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// clang-format off
#define LIBDW_FUNCTIONS(X)                                                                         \
    X(dwfl_begin) X(dwfl_end) X(dwfl_linux_proc_report) X(dwfl_report_end)                         \
    X(dwfl_linux_proc_find_elf) X(dwfl_build_id_find_debuginfo) X(dwfl_addrmodule)                 \
    X(dwfl_module_info) X(dwfl_module_addrinfo) X(dwfl_module_addrdie) X(dwfl_module_nextcu)       \
    X(dwarf_haspc) X(dwarf_child) X(dwarf_siblingof) X(dwarf_tag) X(dwarf_attr_integrate)          \
    X(dwarf_formstring) X(dwarf_formudata) X(dwarf_getsrcfiles) X(dwarf_filesrc)                   \
    X(dwarf_getsrc_die) X(dwarf_linesrc) X(dwarf_lineno)
// clang-format on
#define POINTER(name) __typeof__(name) *(name);
#define ENTRY(name) {#name, &dw.name},

static struct { LIBDW_FUNCTIONS(POINTER) } dw;

bool symbols_load(failure *why) {
    const library_function functions[] = {LIBDW_FUNCTIONS(ENTRY){0}};
    failure missing;
    return library_load((const char *[]){LIBDW_PATH, "libdw.so.1", NULL}, false, functions,
                        &missing) ||
           fail(why, "elfutils, which names the functions, cannot be loaded (%s). Install libdw1",
                missing.message);
}

static const char *text_of(Dwarf_Die *entry, unsigned attribute) {
    return dw.dwarf_formstring(dw.dwarf_attr_integrate(entry, attribute, &(Dwarf_Attribute){0}));
}

static bool number_of(Dwarf_Die *entry, unsigned attribute, Dwarf_Word *number) {
    return dw.dwarf_formudata(dw.dwarf_attr_integrate(entry, attribute, &(Dwarf_Attribute){0}),
                              number) == 0;
}

static json_t *whole_path(Dwarf_Die *unit, const char *file) {
    const char *folder = text_of(unit, DW_AT_comp_dir);
    return file && *file != '/' && folder ? json_formatted("%s/%s", folder, file) : json_text(file);
}

static json_t *file_of(Dwarf_Die *unit, Dwarf_Die *entry, unsigned attribute) {
    Dwarf_Word index = 0;
    Dwarf_Files *files = NULL;
    return number_of(entry, attribute, &index) && dw.dwarf_getsrcfiles(unit, &files, NULL) == 0
               ? whole_path(unit, dw.dwarf_filesrc(files, index, NULL, NULL))
               : json_null();
}

// A process with C++ code in it has the demangler. The compiler's copies of a function, such as
// sort.constprop.0, count as that function.
static json_t *readable_name(const char *symbol) {
    char *(*demangle)(const char *, char *, size_t *, int *) = NULL;
    void *address = dlsym(RTLD_DEFAULT, "__cxa_demangle");
    memcpy((void *)&demangle, (const void *)&address, sizeof address);
    char *bare = formatted("%.*s", (int)strcspn(symbol, ".@"), symbol);
    int status = 0;
    char *plain =
        demangle && strncmp(bare, "_Z", 2) == 0 ? demangle(bare, NULL, NULL, &status) : NULL;
    json_t *name = json_text(plain ? plain : *bare ? bare : symbol);
    free(plain);
    free(bare);
    return name;
}

static json_t *name_of(Dwarf_Die *function) {
    const char *linked = text_of(function, DW_AT_linkage_name);
    const char *name = text_of(function, DW_AT_name);
    if (linked && (!name || strncmp(linked, "_Z", 2) == 0)) {
        return readable_name(linked);
    }
    return json_text(name ? name : "[unnamed]");
}

static void set_line(json_t *calls, json_t *file, json_int_t line) {
    json_t *innermost = json_array_get(calls, json_array_size(calls) - 1);
    json_object_set_new(innermost, "file", file);
    json_object_set_new(innermost, "line", json_integer(line));
}

static void add_function(Dwarf_Die *unit, Dwarf_Die *function, json_t *calls) {
    Dwarf_Word line = 0;
    if (number_of(function, DW_AT_call_line, &line)) {
        set_line(calls, file_of(unit, function, DW_AT_call_file), (json_int_t)line);
    }
    json_array_append_new(calls, json_pack("{so so}", "function", name_of(function), "defined_in",
                                           file_of(unit, function, DW_AT_decl_file)));
}

// The body of an OpenMP region is described within its function, though its code lies elsewhere.
// So until a function holds the address, the search also enters entries that do not.
// NOLINTNEXTLINE(misc-no-recursion): the entries form a tree
static bool find_functions(Dwarf_Die *unit, Dwarf_Die *parent, Dwarf_Addr address, json_t *calls) {
    Dwarf_Die entry;
    for (int end = dw.dwarf_child(parent, &entry); !end; end = dw.dwarf_siblingof(&entry, &entry)) {
        int tag = dw.dwarf_tag(&entry);
        bool holds = dw.dwarf_haspc(&entry, address) > 0;
        if (holds && (tag == DW_TAG_subprogram || tag == DW_TAG_inlined_subroutine)) {
            add_function(unit, &entry, calls);
        }
        bool may_hold = json_array_size(calls) == 0 && tag != DW_TAG_inlined_subroutine;
        if (((holds || may_hold) && find_functions(unit, &entry, address, calls)) || holds) {
            return true;
        }
    }
    return false;
}

// clang writes no index of the units' addresses, without which older libdw finds none or a wrong
// one.
static Dwarf_Die *unit_at(Dwfl_Module *module, Dwarf_Addr address, Dwarf_Addr *bias) {
    Dwarf_Die *unit = dw.dwfl_module_addrdie(module, address, bias);
    if (unit && dw.dwarf_haspc(unit, address - *bias) > 0) {
        return unit;
    }
    unit = NULL;
    do {
        unit = dw.dwfl_module_nextcu(module, unit, bias);
    } while (unit && dw.dwarf_haspc(unit, address - *bias) <= 0);
    return unit;
}

// A stripped library names only what it exports, and the rest goes under the library's name.
static json_t *symbol_at(Dwfl_Module *module, const char *path, Dwarf_Addr address) {
    GElf_Off offset = 0;
    GElf_Sym symbol;
    const char *name =
        module ? dw.dwfl_module_addrinfo(module, address, &offset, &symbol, NULL, NULL, NULL)
               : NULL;
    if (name && offset < symbol.st_size) {
        return readable_name(name);
    }
    return strncmp(path, "[vdso", 5) == 0 ? json_text("[vdso]")
                                          : json_formatted("[%s]", basename(path));
}

static json_t *calls_at(Dwfl *process, Dwarf_Addr address) {
    Dwfl_Module *module = dw.dwfl_addrmodule(process, address);
    const char *path =
        module ? dw.dwfl_module_info(module, NULL, NULL, NULL, NULL, NULL, NULL, NULL) : "unknown";
    json_t *calls = json_array();
    Dwarf_Addr bias = 0;
    Dwarf_Die *unit = module ? unit_at(module, address, &bias) : NULL;
    if (!unit || !find_functions(unit, unit, address - bias, calls) || !json_array_size(calls)) {
        json_array_append_new(calls,
                              json_pack("{so}", "function", symbol_at(module, path, address)));
    }
    Dwarf_Line *line = unit ? dw.dwarf_getsrc_die(unit, address - bias) : NULL;
    int number = 0;
    if (line && dw.dwarf_lineno(line, &number) == 0) {
        set_line(calls, whole_path(unit, dw.dwarf_linesrc(line, NULL, NULL)), number);
    }
    for (size_t i = 0; i < json_array_size(calls); i++) {
        json_object_set_new(json_array_get(calls, i), "module", json_text(path));
    }
    return calls;
}

json_t *symbols_of(const json_t *addresses, failure *why) {
    // Separate debug files are sought on this machine only, and not on a debuginfod server.
    const Dwfl_Callbacks callbacks = {.find_elf = dw.dwfl_linux_proc_find_elf,
                                      .find_debuginfo = dw.dwfl_build_id_find_debuginfo};
    Dwfl *process = dw.dwfl_begin(&callbacks);
    json_t *places = NULL;
    if (process && dw.dwfl_linux_proc_report(process, getpid()) == 0 &&
        dw.dwfl_report_end(process, NULL, NULL) == 0) {
        places = json_array();
    } else {
        fail(why, "elfutils cannot read this process's map in /proc");
    }
    for (size_t i = 0; places && i < json_array_size(addresses); i++) {
        Dwarf_Addr address = (Dwarf_Addr)json_integer_value(json_array_get(addresses, i));
        json_array_append_new(places, calls_at(process, address));
    }
    dw.dwfl_end(process);
    return places;
}

#else

bool symbols_load(failure *why) {
    return fail(why, "this build was made without elfutils, which names the functions. Install "
                     "libdw-dev, and build again");
}

json_t *symbols_of(const json_t *addresses, failure *why) {
    (void)addresses;
    symbols_load(why);
    return NULL;
}

#endif
