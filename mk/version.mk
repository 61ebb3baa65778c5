# The commit that each sweep's provenance records. The file is looked at in every build, and
# rewritten only when the commit has changed.

.PHONY: always

$(BUILD)/source_commit.c: always
	@mkdir -p $(@D); line="const char source_commit[] = \"$$(tools/source-commit)\";"; \
	    [ "$$line" = "$$(cat $@ 2>/dev/null)" ] || echo "$$line" > $@

$(BUILD)/source_commit.o: $(BUILD)/source_commit.c | $(AFTER_DEPS)
	$(call say,CC) $(CC) -fPIC -c $< -o $@

$(BUILD)/program.a: $(BUILD)/source_commit.o
