/* From a [plot] section and the database to a finished figure. */
#include "plots/plot.h"

#include "store/sql.h"
#include "support/number.h"
#include "support/placeholders.h"

#include <inttypes.h>
#include <string.h>

typedef struct {
    const plot *p;
    const char *key;
    const table *numbers;
} prose;

/* What stands for {name} in a title or caption. The braces stay if they hold no plain name, or if
 * the plot has no `numbers`. */
static char *number_named(const char *name, const void *context) {
    const prose *in = context;
    if (!in->numbers->column_count || strpbrk(name, "-.:%")) return format_text("{%s}", name);
    size_t column = column_named(in->numbers, name);
    if (column == NO_COLUMN) {
        (void)REFUSE(in->p, in->key, "\"numbers\" has no column for {%s}; select one AS %s", name,
                     name);
        return NULL;
    }
    const table_cell *cell = in->numbers->cell_count ? table_at(in->numbers, 0, column) : NULL;
    if (!cell || cell->type == SQLITE_NULL) return copy_text("(none)");
    if (cell->type == SQLITE_INTEGER) return format_text("%" PRId64, cell->integer);
    return copy_text(cell->type == SQLITE_TEXT ? cell->text : short_number(cell->real).text);
}

/* The key's prose on one line, with a number for each {name}. */
static bool fill_in(const plot *p, const char *key, const table *numbers, const char **filled) {
    if (!key_text(p, key)) return true;
    char *text = fill_placeholders(key_text(p, key), number_named, &(prose){p, key, numbers});
    if (!text) return false;
    for (char *at = text; (at = strchr(at, '\n'));) *at = ' ';
    *filled = arena_keep(p->memory, text);
    return true;
}

static bool write_prose(const plot *p, bool only_checking) {
    table numbers = {0};
    const char *sql = key_text(p, "numbers");
    bool done = (!sql || ask(p, "numbers", sql, only_checking ? 0 : 2, &numbers)) &&
                (table_row_count(&numbers) <= 1 ||
                 REFUSE(p, "numbers", "\"numbers\" gave several rows; make it give one")) &&
                fill_in(p, "title", &numbers, &p->fig->title) &&
                fill_in(p, "caption", &numbers, &p->fig->caption);
    /* A title and a caption speak of the config's own runs, so a sweep made with --set has neither.
     */
    if (*p->config->overrides) p->fig->title = TEXT(p, "%s", p->config->name), p->fig->caption = "";
    table_free(&numbers);
    return done;
}

static void note_count(const plot *p, size_t count, const char *kind) {
    if (count)
        NOTE(p, omitted, "%zu %s value%s %s.", count, kind, count == 1 ? " is" : "s are",
             p->fig->colour.label ? "left uncoloured" : "not drawn");
}

/* Says which of the methods shown make L jump between steps. Rows without the column `jumps` are
 * taken to include such runs. */
static bool note_jumps(const plot *p) {
    size_t jumps = column_of(p, "jumps"), method = parameter_column(p, PARAMETER_METHOD);
    word_list methods = {0};
    bool done = sql_texts(p->db, "SELECT DISTINCT method FROM runs WHERE sweep = ? AND jumps > 0",
                          p->config->name, &methods, p->f);
    for (size_t i = 0; i < methods.count; i++) {
        bool shown = false;
        for (size_t row = 0; row < table_row_count(&p->rows); row++)
            shown |=
                number_at(p, row, jumps) != 0 &&
                (method == NO_COLUMN || cell_is(table_at(&p->rows, row, method), methods.items[i]));
        if (shown)
            NOTE(p, omitted, "With %s, L also jumps up between steps, which counts as no rise.",
                 methods.items[i]);
    }
    word_list_free(&methods);
    return done;
}

static bool add_notes(const plot *p, bool cropped) {
    const char *name = p->config->name;
    int64_t stored = 0, planned = 0;
    if (!sql_integer(p->db, "SELECT stored FROM sweeps WHERE name = ?", name, &stored, p->f) ||
        !sql_integer(p->db, "SELECT planned FROM stored_sweeps WHERE name = ?", name, &planned,
                     p->f))
        return false;
    if (stored < planned)
        NOTE(p, omitted, "The sweep is incomplete: %" PRId64 " of %" PRId64 " runs are stored.",
             stored, planned);
    if (!p->rows.cell_count) NOTE(p, omitted, "No %s were selected.", rows_are(p));
    if (p->from == FROM_THRESHOLDS)
        NOTE(p, explained, "A threshold beyond the largest ρ counts as infinite.");
    note_count(p, p->missing, "NULL");
    note_count(p, p->infinite, "infinite");
    if (cropped) NOTE(p, omitted, "The data go on beyond the axes.");
    return !shows_descent(p) || note_jumps(p);
}

static bool draw(plot *p) {
    if (!load_rows(p) || !prepare_comparison(p)) return false;
    if (p->type->choose_rows && !p->type->choose_rows(p)) return false;
    arrange(p);
    if (!p->type->add_marks(p) || !add_vertical_references(p)) return false;
    figure_fit_x(p->fig);
    return add_reference_curves(p) && add_notes(p, figure_fit_y(p->fig));
}

bool compose_figure(sqlite3 *db, const sweep *config, const config_section *section,
                    bool only_checking, figure *fig, fault *f) {
    *fig = (figure){.title = "", .caption = "", .explained = "", .omitted = ""};
    plot p = {
        .db = db, .config = config, .section = section, .f = f, .fig = fig, .memory = &fig->memory};
    bool done =
        read_section(&p) && find_columns(&p) && write_prose(&p, only_checking) &&
        (only_checking ? add_vertical_references(&p) && add_reference_curves(&p) : draw(&p));
    table_free(&p.first_row);
    table_free(&p.rows);
    return done;
}
