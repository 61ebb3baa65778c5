# `make test-browser` opens a small report in Chromium, at desktop and phone width, and also the one
# that `make reproduce` wrote, if it is there.

.PHONY: test-browser

test-browser: $(BUILD)/cadmm
	@$(if $(CHROMIUM),true,$(INSTALL_PACKAGES) chromium)
	@experiments/tests/browser/run $(BUILD)/cadmm $$(ls results/report.html 2>/dev/null)
