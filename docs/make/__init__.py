"""Scripts that write the generated parts of the manual. docs/architecture.md lists them."""
