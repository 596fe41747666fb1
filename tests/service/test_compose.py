"""The Compose file, checked against its schema and then run as plain processes."""

import ipaddress
import re
import subprocess
import sys

import pytest
import yaml
from uvicorn.middleware.proxy_headers import ProxyHeadersMiddleware

from app.database import now, writing
from app.jobs.models import Schedule
from app.schedules import saved
from tests.support.data import load_small_chain
from tests.support.needs import ROOT
from tests.support.servers import PACKWISE, announced_url, connect, wait_until

COMPOSE = ROOT / "docker-compose.yml"
SERVICES = yaml.safe_load(COMPOSE.read_text())["services"]


def test_the_file_is_valid_has_no_default_secret_and_the_image_is_not_root():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    subprocess.run([*check, COMPOSE], check=True)
    assert set(re.findall(r"\$\{\w*PASSWORD(..)", COMPOSE.read_text())) == {":?"}
    assert re.findall(r"^USER (.*)", (ROOT / "Dockerfile").read_text(), re.M) == ["packwise"]


@pytest.mark.parametrize("any_home", ["postgres"], indirect=True)
def test_its_services_run_a_schedule_pass_their_checks_and_stop_cleanly(installation, monkeypatch):
    def local(command):
        """Put this interpreter, loopback and a free port in place of the container's."""
        programs = {"packwise": PACKWISE, "python": [sys.executable]}
        port = str(installation.port)
        words = [word.replace("0.0.0.0", "127.0.0.1").replace("8000", port) for word in command[1:]]
        return programs[command[0]] + words

    def healthy(name):
        check = local(SERVICES[name]["healthcheck"]["test"][1:])
        return subprocess.run(check, capture_output=True).returncode == 0

    def with_password(text):
        return re.sub(r"\$\{REDIS_PASSWORD.*?\}", "made4test", text)

    installation.redis.kill()
    installation.redis.wait()
    installation.start_redis(*map(with_password, SERVICES["redis"]["command"][1:]))
    broker = with_password(SERVICES["web"]["environment"]["PACKWISE_BROKER_URL"])
    here = f"127.0.0.1:{installation.redis_port}"
    monkeypatch.setenv("PACKWISE_BROKER_URL", broker.replace("redis:6379", here))

    subprocess.run(local(SERVICES["migrations"]["command"]), check=True)
    assert not healthy("worker")
    names = ("web", "worker", "scheduler")
    started = [installation.start(*local(SERVICES[name]["command"])) for name in names]
    url = announced_url(started[0], started[0].log)
    assert "/welcome/" in wait_until(lambda: started[0].log.read_text().partition("admin")[2])
    load_small_chain()
    schedule = saved.save(saved.ScheduleSpec(study="ship-packs", cron="0 2 * * *"))
    with writing() as session:
        session.get(Schedule, schedule.id).next_at = now()
    with connect(url) as client:
        wait_until(lambda: client.get("/api/v1/runs?status=done").json()["total"] == 1)
    assert all(map(healthy, names))
    for process in started:
        process.terminate()
    assert [process.wait(60) for process in started] == [0, 0, 0]
    assert not healthy("worker")


def test_the_server_trusts_the_network_whose_gateway_the_proxy_comes_from():
    (network,) = yaml.safe_load(COMPOSE.read_text())["networks"]["default"]["ipam"]["config"]
    trusted = SERVICES["web"]["environment"]["FORWARDED_ALLOW_IPS"]
    assert trusted == "${FORWARDED_ALLOW_IPS:-" + network["subnet"] + "}"
    subnet = re.search(r"[\d./]+", network["subnet"])[0]
    gateway = str(next(ipaddress.ip_network(subnet).hosts()))
    assert gateway in ProxyHeadersMiddleware(None, subnet).trusted_hosts
    assert SERVICES["web"]["ports"] == ["127.0.0.1:8000:8000"]
