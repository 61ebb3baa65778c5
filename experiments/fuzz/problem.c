/* A reader of problem files. The build makes a target for each FORMAT: json, qplib and mat. */
#include "fuzz.h"

#include "problems/model.h"

#ifndef FORMAT
#define FORMAT "json"
#endif

static const char name[] = "fuzz." FORMAT;

/* A larger problem would spend the fuzzer's time in LAPACK. */
enum { MOST_TRANSLATED_VARIABLES = 16, MOST_TRANSLATED_ROWS = 64 };

static void check_translation(const model *parsed) {
    fault f = {0};
    cadmm_problem *problem = NULL;
    if (model_to_problem(parsed, &problem, &f)) {
        const cadmm_facts *facts = cadmm_problem_facts(problem);
        require(facts->n == parsed->n && facts->m == model_constraint_count(parsed),
                "the translation has the sizes that the model states");
        require(model_violation(parsed, facts->x0) >= 0, "a violation is never negative or NaN");
    }
    cadmm_problem_free(problem);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fault f = {0};
    model parsed;
    if (!model_parse(&parsed, name, data, size, OFF_DIAGONAL_AUTO, &f)) {
        require_clear_refusal(&f, name);
        return 0;
    }
    require(parsed.n >= 1 && parsed.n <= MODEL_MOST_VARIABLES &&
                parsed.row_count <= MODEL_MOST_ROWS,
            "the sizes are within the limits");
    if (parsed.n <= MOST_TRANSLATED_VARIABLES && parsed.row_count <= MOST_TRANSLATED_ROWS)
        check_translation(&parsed);
    model_free(&parsed);
    return 0;
}
