"""What can be checked of the deployment by reading its files."""

import json
import re
import subprocess
import sys
from pathlib import PurePath

import yaml

from rueda.broker import KAFKA
from support.deployment.compose import ROOT, SERVICES, mounts
from support.needs import program

DEPLOY = ROOT / "deploy"
DASHBOARDS = sorted((DEPLOY / "grafana/dashboards").iterdir())


def read(path):
    return yaml.safe_load((DEPLOY / path).read_text())


def run(*command):
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def alerts():
    groups = read("prometheus/alerts.yml")["groups"]
    return {rule["alert"]: rule for group in groups for rule in group["rules"]}


def outside(service, path):
    """The project's file that a container sees at `path`."""
    (inside,) = [each for each in mounts(service) if PurePath(path).is_relative_to(each)]
    return ROOT / mounts(service)[inside] / PurePath(path).relative_to(inside)


def test_the_compose_file_fits_the_compose_specification():
    checker = [sys.executable, "-m", "check_jsonschema"]
    run(*checker, "--builtin-schema", "vendor.compose-spec", ROOT / "docker-compose.yml")


def test_images_are_pinned_ports_on_loopback_and_data_in_volumes():
    dockerfile = (DEPLOY / "Dockerfile").read_text()
    images = [each["image"] for each in SERVICES.values() if "build" not in each]
    for image in images + re.findall(r"^FROM (\S+)", dockerfile, re.MULTILINE):
        assert re.search(r":v?\d+\.\d+\.\d+", image), image
    assert SERVICES["kafka"]["image"].endswith(KAFKA.rpartition(":")[2])
    assert re.search(r"^USER [1-9]", dockerfile.rpartition("FROM")[2], re.MULTILINE)
    volumes = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["volumes"]
    for name, service in SERVICES.items():
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", []))
        assert name == "agents" or ("healthcheck" in service and name in mounts(name).values())
        assert all(each in volumes or (ROOT / each).is_dir() for each in mounts(name).values())


def test_the_image_is_built_from_every_package():
    let_in = set(re.findall(r"^!(\w+)$", (ROOT / ".dockerignore").read_text(), re.MULTILINE))
    packages = re.search(r"^PACKAGES = (.*)", (ROOT / "setup.py").read_text(), re.MULTILINE)[1]
    assert {*json.loads(packages), "config"} <= let_in


def test_each_address_names_a_service_and_a_port_that_it_listens_on():
    files = [ROOT / "docker-compose.yml", *DEPLOY.rglob("*.yml")]
    pattern = rf"(?<![\w/-])(?://)?({'|'.join(SERVICES)}):(\d+)(?![\d.])"
    texts = [file.read_text().replace("//", " ") for file in files]
    addresses = {found for text in texts for found in re.findall(pattern, text)}
    assert len(addresses) >= 7
    for name, port in addresses:
        own = f"{SERVICES[name].get('command')} {SERVICES[name].get('environment')}"
        assert re.search(rf"(-port |0\.0\.0\.0:){port}\b", own), (name, port)


def test_the_dashboards_are_what_grafanas_sdk_builds(tmp_path):
    run(sys.executable, DEPLOY / "grafana/build_dashboards.py", tmp_path)
    built = {file.name: file.read_text() for file in tmp_path.iterdir()}
    assert built == {file.name: file.read_text() for file in DASHBOARDS}


def test_grafana_is_pointed_at_the_dashboards_and_they_at_its_data_source():
    provisioning = outside("grafana", "/etc/grafana/provisioning")
    (provider,) = read(provisioning / "dashboards/rueda.yml")["providers"]
    (source,) = read(provisioning / "datasources/prometheus.yml")["datasources"]
    home = SERVICES["grafana"]["environment"]["GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH"]
    assert sorted(outside("grafana", provider["options"]["path"]).iterdir()) == DASHBOARDS
    assert outside("grafana", home) in DASHBOARDS
    scrape_interval = read("prometheus/prometheus.yml")["global"]["scrape_interval"]
    assert source["jsonData"]["timeInterval"] == scrape_interval
    panels = [panel for file in DASHBOARDS for panel in json.loads(file.read_text())["panels"]]
    used = {(p["datasource"]["type"], p["datasource"]["uid"]) for p in panels if p["type"] != "row"}
    assert used == {(source["type"], source["uid"])}


def test_promtool_shows_each_alert_firing_and_silent():
    run(program("promtool"), "test", "rules", DEPLOY / "prometheus/alerts.test.yml")
    tests = read("prometheus/alerts.test.yml")["tests"]
    shown = {(c["alertname"], bool(c["exp_alerts"])) for t in tests for c in t["alert_rule_test"]}
    assert shown == {(name, fires) for name in alerts() for fires in (True, False)}


def test_each_alert_links_to_its_section_of_the_runbook():
    sections = (ROOT / "docs/runbook.md").read_text().split("\n## ")
    by_name = {section.partition("\n")[0]: section for section in sections}
    for name, rule in alerts().items():
        assert rule["annotations"]["runbook_url"] == f"docs/runbook.md#{name.lower()}"
        assert re.findall(r"^\*\*(\w+)", by_name[name], re.MULTILINE) == ["Means", "Check", "Do"]
