site_name: stackelberg
strict: true
use_directory_urls: false
hooks: [docs/site_hooks.py]
exclude_docs: "*.py\n__pycache__"

theme:
  name: material
  font: false  # Web fonts would need a network.
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

nav:
  - Home: index.md
  - Tutorials:
      - tutorials/network.md
      - tutorials/one-part.md
  - Guides:
      - guides/exports.md
      - guides/backtest.md
      - guides/test-a-contract.md
      - guides/catalog.md
      - guides/choose-r.md
      - guides/wrong-inputs.md
      - guides/own-contracts.md
      - guides/published-models.md
      - guides/clusters.md
  - Background:
      - background/model.md
      - background/games.md
      - background/contracts.md
      - background/forecast.md
      - background/plan.md
      - background/catalog.md
      - background/methods.md
      - background/accuracy.md
      - background/performance.md
  - Reference:
      - reference/glossary.md
      - reference/scenario.md
      - reference/parts-file.md
      - reference/stock-file.md
      - reference/commands.md
      - reference/results.md
      - reference/api.md
      - reference/limits.md
  - Contributing:
      - architecture.md
