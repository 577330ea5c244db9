#include "sim/scene/read/columns.h"

#include "sim/scene/read/headings.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

// In lower case, without punctuation. Of two for one quantity, the earlier counts. `?` stands for
// x, y or z. `#` stands for 0, 1 or 2, as ParaView writes them, and `@` for a, b or c; these two
// count only where a table has all three.
static const struct {
    const char *names; // apart by spaces
    int quantity;
    double factor;
    column_form form;
} spellings[] = {
    {"? pos? position? points# pos# position# coordinate? center? centre? particleposition?",
     GRAIN_POSITION, 1, FORM_PLAIN},
    {"?u", GRAIN_POSITION, 1, FORM_UNWRAPPED},
    {"?s ?su", GRAIN_POSITION, 1, FORM_SCALED},
    {"v? vel? velocity? ?velocity v# vel# velocity# u#", GRAIN_VELOCITY, 1, FORM_PLAIN},
    {"particlevelocity? velocitytranslational? linvelvec#", GRAIN_VELOCITY, 1, FORM_PLAIN},
    {"omega? w? spin? angvel? angularvelocity? omega# w# spin# angvel# angularvelocity#",
     GRAIN_SPIN, 1, FORM_PLAIN},
    {"particleangularvelocity? velocityrotational? angvelvec#", GRAIN_SPIN, 1, FORM_PLAIN},
    {"angmom? angularmomentum? angmom#", GRAIN_ANGULAR_MOMENTUM, 1, FORM_PLAIN},
    {"semiaxis? semiaxes? semiaxis@ semiaxes# radius? r? r@ @", GRAIN_SEMI_AXES, 1, FORM_PLAIN},
    {"diameter?", GRAIN_SEMI_AXES, 0.5, FORM_PLAIN},
    {"shape?", GRAIN_SEMI_AXES, 1, FORM_SHAPE},
    {"qw quatw quaternionw orientationw quat1", GRAIN_ORIENTATION, 1, FORM_PLAIN},
    {"q? quat? quaternion? orientation?", GRAIN_ORIENTATION + 1, 1, FORM_PLAIN},
    {"quati quat2", GRAIN_ORIENTATION + 1, 1, FORM_PLAIN},
    {"quatj quat3", GRAIN_ORIENTATION + 2, 1, FORM_PLAIN},
    {"quatk quat4", GRAIN_ORIENTATION + 3, 1, FORM_PLAIN},
    {"radius", GRAIN_RADIUS, 1, FORM_PLAIN},
    {"diameter", GRAIN_RADIUS, 0.5, FORM_PLAIN},
    {"rad r", GRAIN_RADIUS, 1, FORM_PLAIN},
    {"diam d particlediameter", GRAIN_RADIUS, 0.5, FORM_PLAIN},
    {"radii particleradius", GRAIN_RADIUS, 1, FORM_PLAIN},
    {"mass", GRAIN_MASS, 1, FORM_PLAIN},
    {"density", GRAIN_DENSITY, 1, FORM_PLAIN},
    {"young youngsmodulus", GRAIN_YOUNG, 1, FORM_PLAIN},
    {"poisson poissonsratio", GRAIN_POISSON, 1, FORM_PLAIN},
    {"friction", GRAIN_FRICTION, 1, FORM_PLAIN},
    {"restitution", GRAIN_RESTITUTION, 1, FORM_PLAIN},
    {"blockiness1", GRAIN_BLOCKINESS, 1, FORM_PLAIN},
    {"blockiness2", GRAIN_BLOCKINESS + 1, 1, FORM_PLAIN},
    {"type", GRAIN_TYPE, 1, FORM_PLAIN},
    {"fixed", GRAIN_FIXED, 1, FORM_PLAIN},
    {"id particleid", GRAIN_ID, 1, FORM_PLAIN},
    {"clump clumpid mol idmultisphere", GRAIN_CLUMP, 1, FORM_PLAIN},
    {"timestep time step frame", GRAIN_TIME, 1, FORM_PLAIN},
};

// A word that one of the patterns matches.
typedef struct {
    int row, rank, axis;
    const char *pattern; // NULL if none does
} spelling;

static bool spells(const char *pattern, int axis, const char *word) {
    for (; *pattern && *pattern != ' '; pattern++, word++) {
        int first = *pattern == '?' ? 'x' : *pattern == '#' ? '0' : *pattern == '@' ? 'a' : 0;
        if (*word != (first ? first + axis : *pattern)) {
            return false;
        }
    }
    return *word == '\0';
}

static spelling spelling_of(const char *word) {
    int rank = 0;
    for (int row = 0; row < (int)(sizeof spellings / sizeof *spellings); row++) {
        for (const char *at = spellings[row].names; *at; rank++) {
            for (int axis = 0; axis < 3; axis++) {
                if (spells(at, axis, word)) {
                    return (spelling){row, rank, axis, at};
                }
            }
            at += strcspn(at, " ");
            at += *at == ' ';
        }
    }
    return (spelling){0};
}

static spelling read_name(const char *name, heading *h) {
    *h = heading_of(name);
    spelling s = spelling_of(h->word);
    if (!s.pattern) {
        *h = heading_with_suffix(name);
        s = spelling_of(h->word);
    }
    return s;
}

// A bit for each axis that the pattern of this rank spells among the names.
static unsigned axes_spelt(int rank, const char *const *names, int count) {
    unsigned axes = 0;
    for (int i = 0; i < count; i++) {
        spelling s = read_name(names[i], &(heading){0});
        axes |= s.pattern && s.rank == rank ? 1U << s.axis : 0;
    }
    return axes;
}

bool columns_give_positions(const char *const *names, int count) {
    unsigned axes = 0;
    for (int i = 0; i < count; i++) {
        spelling s = read_name(names[i], &(heading){0});
        axes |= s.pattern && spellings[s.row].quantity == GRAIN_POSITION ? 1U << s.axis : 0;
    }
    return axes == 7;
}

// Alone, v1 may be the x of a vector counted from 1, and b the blue of a colour.
static bool lacks_its_fellows(const spelling *s, const char *const *names, int count) {
    bool needs_all = strcspn(s->pattern, "#@") < strcspn(s->pattern, " ") ||
                     spellings[s->row].quantity == GRAIN_SEMI_AXES;
    return needs_all && axes_spelt(s->rank, names, count) != 7;
}

static bool is_red_of_a_colour(const char *const *names, int count) {
    return count >= 3 && strcasecmp(names[0], "r") == 0 && strcasecmp(names[1], "g") == 0 &&
           strcasecmp(names[2], "b") == 0;
}

static bool refuse_unit(const table_reader *t, const char *name, const char *unit, failure *error) {
    return table_refuse(t, error, "%.40s: the unit '%s' is not known here; use SI units", name,
                        unit);
}

static bool add_column(const table_reader *t, packing_columns *columns, packing_column column,
                       failure *error) {
    packing_column *chosen = &columns->of[column.quantity];
    if (!chosen->present) {
        *chosen = column;
        return true;
    }
    if (chosen->rank == column.rank && chosen->unit == column.unit && column.quantity < GRAIN_ID) {
        return table_refuse(t, error, "%.40s: two columns have this name", column.name);
    }
    if (columns->rival_count == MOST_RIVALS) {
        return table_refuse(t, error, "%.40s: too many columns repeat others", column.name);
    }
    columns->rivals[columns->rival_count++] = column.rank < chosen->rank ? *chosen : column;
    *chosen = column.rank < chosen->rank ? column : *chosen;
    return true;
}

bool columns_from_names(const table_reader *t, const char *const *names, int count,
                        packing_columns *columns, failure *error) {
    enum { MOST_COLUMNS = 1000 };
    *columns = (packing_columns){.width = count};
    if (count > MOST_COLUMNS) {
        return table_refuse(t, error, "there are %d columns, and may be %d", count, MOST_COLUMNS);
    }
    for (int i = 0; i < count; i++) {
        heading h;
        spelling s = read_name(names[i], &h);
        if (!s.pattern || lacks_its_fellows(&s, names, count) ||
            is_red_of_a_colour(names + i, count - i)) {
            continue;
        }
        int quantity = spellings[s.row].quantity + s.axis;
        double unit = heading_factor(&h, quantity);
        if (unit == 0) {
            return refuse_unit(t, names[i], h.unit, error);
        }
        packing_column column = {.present = true,
                                 .quantity = quantity,
                                 .cell = i,
                                 .form = spellings[s.row].form,
                                 .factor = unit * spellings[s.row].factor,
                                 .unit = h.unit[0] ? unit : 0,
                                 .rank = s.rank};
        snprintf(column.name, sizeof column.name, "%s", names[i]);
        if (!add_column(t, columns, column, error)) {
            return false;
        }
    }
    return (columns->of[0].present && columns->of[1].present && columns->of[2].present) ||
           table_refuse(t, error, "the columns must include x, y and z");
}

const packing_column *columns_at(const packing_columns *columns, int cell) {
    for (int i = 0; i < GRAIN_QUANTITIES + columns->rival_count; i++) {
        const packing_column *column =
            i < GRAIN_QUANTITIES ? &columns->of[i] : &columns->rivals[i - GRAIN_QUANTITIES];
        if (column->present && column->cell == cell) {
            return column;
        }
    }
    return NULL;
}

// A part that begins with = must be the whole word, up to any digit.
static bool has_part(const char *word, const char *const *parts) {
    for (; *parts; parts++) {
        const char *whole = *parts + 1;
        size_t letters = strcspn(word, "0123456789");
        bool is_whole = letters == strlen(whole) && strncmp(word, whole, letters) == 0;
        if (**parts == '=' ? is_whole : strstr(word, *parts) != NULL) {
            return true;
        }
    }
    return false;
}

const char *columns_resemblance(const packing_columns *columns, const char *name, bool oriented) {
    static const struct {
        const char *parts[12];
        grain_quantity settled_by; // a column for this leaves no doubt
        const char *words;
    } resemblances[] = {
        {{"omega", "spin", "angvel", "angular", "angmom", "rotvel", "rotational"},
         GRAIN_SPIN,
         "a spin"},
        {{"veloc", "linvel", "=vel", "=velo", "speed", "=u", "=v", "=ux", "=uy", "=uz"},
         GRAIN_VELOCITY,
         "a velocity"},
        {{"quat", "orient", "euler", "angle", "rotation", "=q", "=cq", "=e"},
         GRAIN_ORIENTATION,
         "an orientation"},
        {{"=roll", "=pitch", "=yaw", "=phi", "=theta", "=psi", "=rot", "=rotx", "=roty", "=rotz"},
         GRAIN_ORIENTATION,
         "an orientation"},
        {{"radius", "diam", "size", "shape", "axis", "axes", "aspect", "roundness", "=dp", "=rp"},
         GRAIN_SEMI_AXES,
         "a size or a shape"},
        {{"dens", "=rho"}, GRAIN_DENSITY, "a density"},
        {{"=particlemass", "=weight"}, GRAIN_MASS, "a mass"},
        {{"=t", "=iter", "=iteration", "=cycle", "=snapshot"}, GRAIN_TIME, "a time"},
        {{"modulus", "young"}, GRAIN_YOUNG, "a modulus"},
        {{"frozen", "fixed"}, GRAIN_FIXED, "a mark of fixed grains"},
    };
    heading h = heading_of(name);
    for (size_t i = 0; i < sizeof resemblances / sizeof *resemblances; i++) {
        grain_quantity quantity = resemblances[i].settled_by;
        if (has_part(h.word, resemblances[i].parts)) {
            bool matters = oriented || quantity != GRAIN_ORIENTATION;
            return matters && !columns->of[quantity].present ? resemblances[i].words : NULL;
        }
    }
    return NULL;
}

static heading unit_below(const table_reader *t, const packing_column *column) {
    return heading_of_unit(column->cell < t->cell_count ? t->cells[column->cell] : "");
}

bool columns_have_units(const table_reader *t, const packing_columns *columns) {
    for (int axis = 0; axis < 3; axis++) {
        heading h = unit_below(t, &columns->of[GRAIN_POSITION + axis]);
        if (!h.unit[0] || heading_factor(&h, GRAIN_POSITION) == 0) {
            return false;
        }
    }
    return true;
}

static bool take_unit(const table_reader *t, packing_column *column, failure *error) {
    heading below = unit_below(t, column);
    double unit = heading_factor(&below, column->quantity);
    if (!column->present || !below.unit[0] || (column->unit > 0 && unit == column->unit)) {
        return true;
    }
    if (column->unit > 0) {
        return table_refuse(t, error, "%s: the unit '%s' is not the header's", column->name,
                            below.unit);
    }
    column->unit = unit;
    column->factor *= unit;
    return unit > 0 || refuse_unit(t, column->name, below.unit, error);
}

bool columns_take_units(const table_reader *t, packing_columns *columns, failure *error) {
    bool ok = true;
    for (int q = 0; ok && q < GRAIN_QUANTITIES; q++) {
        ok = take_unit(t, &columns->of[q], error);
    }
    for (int i = 0; ok && i < columns->rival_count; i++) {
        ok = take_unit(t, &columns->rivals[i], error);
    }
    return ok;
}
