# The manual as a site: `mkdocs build --strict`, or `mkdocs serve`. It needs no network.
# Paths are those of the repository, which docs/site/pages.py mirrors.
site_name: fasopt
site_description: Exact assembly line balancing and the design of flexible assembly systems
site_dir: dist/manual
use_directory_urls: false  # so that the site also opens from a folder
hooks: [docs/site/pages.py]
watch: [README.md, CONTRIBUTING.md, reports]
extra_css: [docs/site/style.css]

nav:
  - Start:
      - fasopt: README.md
      - docs/terms.md
      - instances/README.md
  - Guides:
      - docs/guide.md
      - docs/design.md
      - docs/simulation.md
      - docs/certificates.md
      - docs/choosing.md
      - docs/modelling.md
      - docs/campaigns.md
      - docs/reproduce.md
      - docs/adding-a-backend.md
  - Course:
      - docs/course/README.md
      - docs/course/1-heuristics.md
      - docs/course/2-bounds.md
      - docs/course/3-milp.md
      - docs/course/4-cp.md
      - docs/course/5-fable.md
      - docs/course/6-rules-and-proofs.md
      - docs/course/7-system.md
  - Reference:
      - docs/cli.md
      - docs/options.md
      - docs/formats.md
      - docs/rules.md
      - docs/plots.md
      - docs/more-solvers.md
      - Python:
          - docs/api.md
          - docs/api/problems.md
          - docs/api/rules.md
          - docs/api/solving.md
          - docs/api/designing.md
          - docs/api/models.md
          - docs/api/campaigns.md
          - docs/api/output.md
          - docs/api/backends.md
          - docs/api/errors.md
      - Measurements:
          - docs/performance.md
          - Solvers compared: reports/backends.md
          - Engines and formulations: reports/engines.md
          - The 1988 tables: reports/reproduction.md
          - FABLE's switches: reports/ablation.md
  - How it works:
      - docs/method.md
      - docs/design-by-simulation.md
      - docs/engine.md
      - docs/fable.md
      - docs/levelling.md
      - docs/formulations.md
      - docs/architecture.md
      - CONTRIBUTING.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # the default is fetched from the web
  features: [navigation.tabs, navigation.sections, navigation.footer, content.code.copy]
  palette: { primary: blue grey, accent: blue }

markdown_extensions:
  - md_in_html
  - toc: { permalink: true }
  - pymdownx.arithmatex: { generic: true }
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [docs/site/docstrings.py]
            docstring_options: { warn_missing_types: false, returns_multiple_items: false, returns_named_value: false }
            docstring_section_style: list
            filters: ["!^_"]
            members_order: source
            separate_signature: true
            show_root_heading: true
            show_root_full_path: false
            show_signature_annotations: true
            show_source: false
            show_symbol_type_heading: true
            signature_crossrefs: true
