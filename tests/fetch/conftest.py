import threading
from pathlib import Path

import pytest

from prd_settle.data_miner import client
from prd_settle.market import calendar
from tests.fetch.server import KEY, Clock, Miner


@pytest.fixture(autouse=True)
def miner(monkeypatch):
    """The loopback server. Every test here has it, so that none can reach PJM."""
    clock = Clock()
    with Miner(clock) as server:
        monkeypatch.setenv("PRD_SETTLE_API_URL", server.url)
        monkeypatch.setenv("PJM_API_KEY", KEY)
        monkeypatch.setattr(client, "sleep", clock.sleep)
        monkeypatch.setattr(client, "monotonic", lambda: clock.now)
        monkeypatch.setattr(calendar, "now", lambda: server.now)
        thread = threading.Thread(target=server.serve_forever, args=[0.005])
        thread.start()
        yield server
        server.shutdown()
        thread.join()


@pytest.fixture
def data():
    """An input folder that needs pnodes 901 (its load) and 701 (its PRD) on any day."""
    folder = Path("data")
    folder.mkdir()
    (folder / "pricing_points.csv").write_text("zone,pnode_id\nPSEG,901\n", "utf-8")
    (folder / "prd_registrations.csv").write_text(
        "prd_id,provider,provider_type,lse,zone,pnode_id,max_mw\nP1,ACME,LSE,ACME,PSEG,701,10\n",
        "utf-8",
    )
    return folder
