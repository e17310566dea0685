vars:
  - pipeline/params.toml

stages:
  screen:
    foreach: ${cities}
    do:
      cmd: python -m pipeline.run ${key}
      deps:
        - ${item.watch}
        - data/reference
        - pipeline/run.py
        - seisgis
      params:
        - pipeline/params.toml:
            - cities.${key}
      outs:
        # DVC would delete a plain output before each run, and the history with it.
        - maps/${key}:
            persist: true
            cache: false
      metrics:
        - pipeline/metrics/${key}.json:
            persist: true
            cache: false
