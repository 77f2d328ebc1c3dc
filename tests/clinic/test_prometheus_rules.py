import re

import yaml
from prometheus_client import REGISTRY

import glycast.runtime.service  # noqa: F401  (defines every metric)
from tests.processes import ROOT

SUFFIXES = {"counter": "_total", "histogram": "_bucket", "gauge": ""}


def test_each_rule_names_a_real_metric():
    real = {"up"} | {metric.name + SUFFIXES.get(metric.type, "") for metric in REGISTRY.collect()}
    (group,) = yaml.safe_load((ROOT / "deploy/prometheus-rules.yml").read_text())["groups"]
    assert group["rules"]
    for rule in group["rules"]:
        named = set(re.findall(r"\bglycast_\w+|\bup\b", rule["expr"]))
        assert named and named <= real, rule["alert"]
