# make deps reproduce    install what is missing, build, run every config, draw every figure
# make deps test         the same set-up, then every test
# make                   build/cadmm and libcadmm, static and shared
#
# The goals for installing and for contributors are in mk/.

BUILD ?= build
CFLAGS ?= -O3 -g
OBJCOPY ?= objcopy
VERSION := $(shell sed -n 's/^.define CADMM_VERSION "\(.*\)"/\1/p' core/include/cadmm.h)
SONAME := libcadmm.so.0

INSTALL_PACKAGES ?= tools/need-packages
PACKAGES := gcc libc6-dev pkg-config libgsl-dev libopenblas-dev liblapacke-dev libsqlite3-dev \
            libjansson-dev libmatio-dev libhdf5-dev zlib1g-dev libxxhash-dev \
            'gnuplot-nox|gnuplot-qt|gnuplot-x11' fonts-dejavu-core check libgmp-dev coinor-csdp

# Each is worked out when a recipe first uses it, and so after `deps` has installed the libraries.
once = $(eval $(1) := $$(shell $(2)))$($(1))
libraries = tools/libraries $(1) $(CC) $(CPPFLAGS) $(LDFLAGS)
MODULE_FLAGS = $(call once,MODULE_FLAGS,tools/libraries cflags)
CORE_LIBS = $(call once,CORE_LIBS,$(call libraries,libs core))
STORAGE_LIBS = $(call once,STORAGE_LIBS,$(call libraries,libs program))
PROGRAM_LIBS = $(STORAGE_LIBS) $(CORE_LIBS)
TEST_LIBS = $(call once,TEST_LIBS,$(call libraries,libs tests))
CHECK_LIBS = $(TEST_LIBS)

# -ffp-contract=off: a multiply and an add are fused only where the source says so. A run's bits
# then do not depend on the vector width that it was stepped at.
LANGUAGE = -std=c11 -D_XOPEN_SOURCE=700 -fopenmp -ffp-contract=off -fno-math-errno \
           -Werror=implicit-function-declaration -Icore/include -Icore/src -Iexperiments $(MODULE_FLAGS)
WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion
IS_CLANG := $(findstring clang,$(shell $(CC) --version 2>/dev/null))
ifdef IS_CLANG # which would warn of each named constant in a product with a double
WARNINGS += -Wno-enum-float-conversion
endif
COMPILE = $(CC) $(LANGUAGE) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) -fPIC -MMD -MP
LINK = $(CC) -fopenmp -Wl,--as-needed $(CFLAGS) $(LDFLAGS)

STAGES := $(filter-out $(addprefix experiments/,tests/ bench/ fuzz/),$(wildcard experiments/*/))
CORE_SOURCES := $(wildcard core/src/*.c core/src/*/*.c)
PROGRAM_SOURCES := $(wildcard $(addsuffix *.c,$(STAGES)))
EMBEDDED := $(filter-out %.c %.h %~,$(wildcard $(addsuffix *.*,$(STAGES))))

objects = $(patsubst %,$(BUILD)/%.o,$(basename $(1)))
CORE_OBJECTS := $(call objects,$(CORE_SOURCES))
PROGRAM_OBJECTS := $(call objects,$(PROGRAM_SOURCES)) $(EMBEDDED:%=$(BUILD)/embedded/%.o)

# With `deps` among the goals, nothing is compiled before it is done, even under -j.
AFTER_DEPS := $(filter deps,$(MAKECMDGOALS))

# V=1 shows whole commands.
say = $(if $(V),,@printf '  %-5s %s\n' $(1) $@;) mkdir -p $(@D);

.PHONY: all deps reproduce clean
.DELETE_ON_ERROR:
.SECONDARY:

all: $(BUILD)/cadmm $(BUILD)/libcadmm.a $(BUILD)/libcadmm.so

deps:
	@$(INSTALL_PACKAGES) $(PACKAGES)

reproduce: $(BUILD)/cadmm
	$(BUILD)/cadmm reproduce

clean:
	rm -rf $(BUILD)

# A missing library stops the build by name, before anything is compiled. libcadmm alone needs
# only the core's libraries.
LIBRARY_GOALS := $(BUILD)/libcadmm.a $(BUILD)/libcadmm.so
PARTS := core $(if $(filter-out $(LIBRARY_GOALS),$(or $(MAKECMDGOALS),all)),program) \
         $(if $(filter test check-%,$(MAKECMDGOALS)),tests)
FOUND := $(PARTS:%=$(BUILD)/%.found)

$(BUILD)/%.found: tools/libraries | $(AFTER_DEPS)
	@$(call libraries,check $*) && mkdir -p $(@D) && touch $@

$(BUILD)/%.o: %.c | $(FOUND)
	$(call say,CC) $(COMPILE) -c $< -o $@

$(BUILD)/embedded/%.o: % tools/embed | $(FOUND)
	$(call say,EMBED) tools/embed $< | $(CC) -fPIC -x c -c - -o $@

# The runs of a method or a family are computed again when its code changes.
$(foreach kind,methods families,$(BUILD)/core/src/$(kind)/%.o $(BUILD)/lint/core/src/$(kind)/%.c.passed): \
    LANGUAGE += -DSOURCE_DIGEST='"$(shell tools/code-digest $<)"'

$(BUILD)/admm.compared: core/src/methods/admm.c core/src/batch/batch.h
	@grep -qF "\"$$(tools/code-digest $<)\"" $(word 2,$^) || \
	    echo "note: the code of $< has changed, so admm now runs from it, without its fast path" >&2
	@mkdir -p $(@D) && touch $@
$(BUILD)/libcadmm.o: | $(BUILD)/admm.compared

# Neither library shows a name that is not in cadmm.h.
$(CORE_OBJECTS): LANGUAGE += -fvisibility=hidden

$(BUILD)/libcadmm.o: $(CORE_OBJECTS)
	$(call say,LINK) $(LD) -r $^ -o $@ && $(OBJCOPY) --localize-hidden $@

$(BUILD)/libcadmm.a: $(BUILD)/libcadmm.o
	$(call say,AR) rm -f $@; $(AR) rcs $@ $^

$(BUILD)/libcadmm.so: $(CORE_OBJECTS)
	$(call say,LINK) $(LINK) -shared -Wl,-soname,$(SONAME) $^ $(CORE_LIBS) -o $@

# The program less its main(), so that tests and benchmarks can link its parts.
$(BUILD)/program.a: $(PROGRAM_OBJECTS)
	$(call say,AR) rm -f $@; $(AR) qcs $@ $^

$(BUILD)/cadmm: $(BUILD)/experiments/main.o $(BUILD)/program.a $(BUILD)/libcadmm.a
	$(call say,LINK) $(LINK) $^ $(PROGRAM_LIBS) -o $@

include $(sort $(wildcard mk/*.mk))
-include $(wildcard $(BUILD)/*/*.d $(BUILD)/*/*/*.d $(BUILD)/*/*/*/*.d)
