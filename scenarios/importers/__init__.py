"""Other tools' data as scenarios. The way in is `importing.import_scenario`.

Nothing is imported here, since loading a scenario with `network.case` needs `matpower`, and
`importing` needs to load scenarios.
"""
