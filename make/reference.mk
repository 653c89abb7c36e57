# The generated pages of the manual, and the record of released names.

.PHONY: docs record-names

docs: ## Rewrite the manual's references for commands, parameters and topics
	go test ./cmd/pimppi ./internal/onboard -run Manual -update
	@PIMPPI_UPDATE_DOCS=1 $(MAKE) test-ros PYTEST_ARGS=test/test_topics_page.py

# After docs, since the topics are read from their page.
record-names: docs ## Record today's names in api/, as those that later changes must keep
	go test ./cmd/pimppi ./internal/testkit/released -run Released -record
