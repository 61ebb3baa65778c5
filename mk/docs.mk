# How experiments/tests/test_docs.c builds the manual's C examples.

check-docs: private export CADMM_COMPILE_EXAMPLE = \
    $(CC) -std=c11 -Wall -Wextra -Wpedantic -Werror -fopenmp $(CFLAGS) $(LDFLAGS) \
    -I'$(CURDIR)/core/include' example.c '$(abspath $(BUILD))/libcadmm.a' $(CORE_LIBS) -o example
