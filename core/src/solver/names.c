/* Gives the values of the public enums their names. */
#include <cadmm.h>

#define NAME_OF(names, value)                                                                      \
    ((size_t)(value) < sizeof(names) / sizeof *(names) ? (names)[value] : "unknown")

const char *cadmm_error_text(cadmm_error error) {
    static const char *const texts[] = {
        [CADMM_OK] = "no error",
        [CADMM_ERROR_ARGUMENT] = "an argument is out of range",
        [CADMM_ERROR_MEMORY] = "out of memory",
        [CADMM_ERROR_NOT_FINITE] = "a number is NaN or infinite",
        [CADMM_ERROR_NOT_HERMITIAN] = "a matrix is not Hermitian",
        [CADMM_ERROR_FACTORISATION] = "an eigendecomposition failed",
        [CADMM_ERROR_EMPTY_SET] = "no point satisfies the constraint",
        [CADMM_ERROR_UNSUPPORTED_CPU] = "this processor cannot run the chosen kernels",
        [CADMM_ERROR_TOO_LARGE] = "the problem is too large for this analysis",
        // NOLINTNEXTLINE(bugprone-suspicious-missing-comma): one sentence on two lines
        [CADMM_ERROR_METHOD] = "a method's own file has a slip",
        // NOLINTNEXTLINE(bugprone-suspicious-missing-comma): one sentence on two lines
        [CADMM_ERROR_FAMILY] = ("a family did not add m constraints, gave a real problem an "
                                "imaginary part, or broke another rule of problem/family.h"),
    };
    return NAME_OF(texts, error);
}

const char *cadmm_status_name(cadmm_status status) {
    static const char *const names[] = {
        [CADMM_RUNNING] = "running",
        [CADMM_CONVERGED] = "converged",
        [CADMM_ITERATION_LIMIT] = "iteration_limit",
        [CADMM_DIVERGED] = "diverged",
        [CADMM_RHO_TOO_SMALL] = "rho_too_small",
        [CADMM_INFEASIBLE] = "infeasible",
        [CADMM_NUMERICAL_ERROR] = "numerical_error",
        [CADMM_STOPPED] = "stopped",
    };
    return NAME_OF(names, status);
}

const char *cadmm_boundedness_name(cadmm_boundedness boundedness) {
    static const char *const names[] = {
        [CADMM_UNDECIDED] = "undecided",
        [CADMM_BOUNDED] = "bounded",
        [CADMM_UNBOUNDED] = "unbounded",
        [CADMM_DIVERGING] = "diverging",
    };
    return NAME_OF(names, boundedness);
}

const char *cadmm_regime_name(cadmm_regime regime) {
    static const char *const names[] = {
        [CADMM_REGIME_UNKNOWN] = "unknown",     [CADMM_REGIME_SLOW] = "slow",
        [CADMM_REGIME_CYCLE] = "cycle",         [CADMM_REGIME_DRIFT] = "drift",
        [CADMM_REGIME_IRREGULAR] = "irregular",
    };
    return NAME_OF(names, regime);
}

const char *cadmm_verdict_name(cadmm_verdict verdict) {
    static const char *const names[] = {
        [CADMM_VERDICT_OPEN] = "open",
        [CADMM_VERDICT_BOUNDED] = "bounded",
        [CADMM_VERDICT_UNBOUNDED] = "unbounded",
        [CADMM_VERDICT_INFEASIBLE] = "infeasible",
    };
    return NAME_OF(names, verdict);
}
