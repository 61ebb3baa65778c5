# make lint         every C file, shell script and workflow, and the Python
# make lint/FILE    one of them, such as lint/core/src/solver/names.c
# make lint-python  the Python package, with mypy and ruff
# make lint-rules   the rules that span files: the direction of includes, BLAS, and POSIX
# make sanitize     every test under ASan and UBSan

LINT_PACKAGES := clang-format clang-tidy libomp-dev libnlopt-dev coinor-libipopt-dev shellcheck mypy python3-numpy
LINTED_C := $(shell find core experiments -name '*.[ch]' | sort)
LINTED_SCRIPTS := .ci/run $(sort $(shell grep -rlE '^.!/.*\<(ba)?sh$$' tools experiments) \
                                 $(wildcard experiments/*/*.sh))
LINTED_WORKFLOWS := $(wildcard .github/workflows/*.yml)
LINT_GOALS := $(addprefix lint/,$(LINTED_C) $(LINTED_SCRIPTS) $(LINTED_WORKFLOWS))

# For a second make: all cores, unless the caller has chosen.
ALL_CORES = --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))

.PHONY: lint lint-python lint-rules lint-tools sanitize $(LINT_GOALS)

lint: lint-tools
	@$(MAKE) $(ALL_CORES) --keep-going --output-sync lint-python lint-rules $(LINT_GOALS)

lint-rules:
	@tools/check-includes core/src docs/contributing.md
	@tools/check-includes experiments
	@tools/check-blas-calls $(CORE_SOURCES) $(PROGRAM_SOURCES)
	@! grep -nE 'define _[A-Z]+_SOURCE|"/(proc|sys)/' \
	    $(filter-out %/system.c,$(CORE_SOURCES) $(PROGRAM_SOURCES)) || \
	    { echo "What is Linux's own belongs in experiments/support/system.c." >&2; exit 1; }

RUFF = RUFF_NO_CACHE=true $(BUILD)/ruff/bin/ruff

lint-python:
	@tools/need-ruff '$(abspath $(BUILD))/ruff'
	@$(RUFF) check --quiet core/python && $(RUFF) format --quiet --check core/python
	@$(PYTHON) -m mypy --config-file core/python/pyproject.toml --cache-dir $(BUILD)/lint/mypy \
	    --no-error-summary core/python/cadmm

lint-tools: | $(AFTER_DEPS)
	@$(INSTALL_PACKAGES) $(PACKAGES) $(LINT_PACKAGES)

$(LINT_GOALS): lint/%: $(BUILD)/lint/%.passed

# Check's macros are not clean under -Wpedantic and -Wconversion.
$(BUILD)/lint/core/tests/% $(BUILD)/lint/experiments/tests/%: WARNINGS := -Wall -Wextra -Wshadow

# How far the analyser explores each function. Its own default, 225000, takes twice as long.
ANALYSER_NODES ?= 75000

# The compiler optimises, since it finds some faults only then. clang-tidy runs clang's analyser.
$(BUILD)/lint/%.c.passed: %.c .clang-format .clang-tidy
	$(call say,LINT) clang-format --dry-run --Werror $<
	@$(CC) $(LANGUAGE) $(WARNINGS) $(CPPFLAGS) -O2 -Werror -MMD -MP -MT $@ -c $< -o $(@:.passed=.o)
	@clang-tidy --quiet $< -- $(LANGUAGE) $(CPPFLAGS) -fno-caret-diagnostics \
	    -Xclang -analyzer-config -Xclang max-nodes=$(ANALYSER_NODES)
	@touch $@

$(BUILD)/lint/%.h.passed: %.h .clang-format
	$(call say,LINT) clang-format --dry-run --Werror $< && touch $@

# The program puts a first line and the variables in front of these.
$(BUILD)/lint/experiments/cluster/%: SCRIPT_FLAGS := --shell=sh --exclude=SC2154

$(LINTED_SCRIPTS:%=$(BUILD)/lint/%.passed): $(BUILD)/lint/%.passed: %
	$(call say,LINT) shellcheck $(SCRIPT_FLAGS) $< && touch $@

# Debian has no actionlint. Unless it is on PATH, it comes from conda-forge.
ACTIONLINT := $(or $(shell command -v actionlint),$(BUILD)/actionlint/bin/actionlint)

$(BUILD)/actionlint/bin/actionlint:
	micromamba create --yes --quiet --prefix '$(abspath $(BUILD))/actionlint' \
	    --override-channels --channel conda-forge actionlint

$(BUILD)/lint/%.yml.passed: %.yml | $(ACTIONLINT)
	$(call say,LINT) $(ACTIONLINT) $< && touch $@

# The tests start thousands of processes, and each starts sooner with the run-times linked in.
# Clang does that unasked.
SANITIZE_FLAGS = -O1 -g1 -fno-omit-frame-pointer -fsanitize=address,undefined \
                 -fno-sanitize-recover=all \
                 $(if $(IS_CLANG),,-static-libasan -static-libubsan)

# Without the public instances, which would take longer here than all the other tests of solve.
sanitize: deps
	@$(MAKE) $(ALL_CORES) BUILD=$(BUILD)/sanitize CFLAGS='$(SANITIZE_FLAGS)' INSTANCES=none test

-include $(wildcard $(LINTED_C:%=$(BUILD)/lint/%.d))
