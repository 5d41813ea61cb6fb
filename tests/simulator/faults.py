"""What may go wrong between two steps. Writes and messages have mishaps of their own."""

from simulator.machines import Machine

FAULTS = []


def fault(needs_shared_log=False):
    def register(function):
        function.needs_shared_log = needs_shared_log
        FAULTS.append(function)
        return function

    return register


def _running(story):
    """Any process, or None."""
    return story.random.choice(story.market.machines).process


def _crash(story, loses_power):
    machine = story.random.choice(story.market.machines)
    machine.loses_power = loses_power
    if story.world.chance(0.25):
        machine.crash()
    else:
        machine.fuse = story.random.randint(1, 8)


@fault()
def kill(story):
    _crash(story, loses_power=False)


@fault()
def cut_power(story):
    _crash(story, loses_power=True)


@fault()
def stop_cleanly(story):
    if (process := _running(story)) and process.is_serving():
        process.run(process.stop)


@fault()
def freeze(story):
    if process := _running(story):
        process.freeze(story.world.delay(0.15))


@fault()
def take_snapshots(story):
    if (process := _running(story)) and process.is_serving():
        if story.world.chance(0.4):
            process.machine.fuse = story.random.randint(1, 12)
            process.machine.loses_power = story.world.chance(0.5)
        process.run(process.take_snapshots)


@fault()
def damage_snapshot(story):
    machine = story.random.choice(story.market.machines)
    if files := [file for name, file in machine.disk.files.items() if name.endswith(".snapshot")]:
        file = story.random.choice(files)
        file.data[story.random.randrange(file.size())] ^= 0x40
        machine.crash()


@fault()
def lose_gateway_disk(story):
    machine = story.random.choice(list(story.market.gateways.values()))
    machine.crash()
    lost = story.random.choice(["gateway/", "gateway/store/"])
    for name in [name for name in machine.disk.files if name.startswith(lost)]:
        del machine.disk.files[name]


@fault(needs_shared_log=True)
def replace_gateway(story):
    """Another machine takes the name, while the first is frozen or even running."""
    market = story.market
    old = story.random.choice(list(market.gateways.values()))
    name = old.gateway_name
    spares = [each for each in market.machines if each.gateway_name == name and each.is_retired]
    if spares and spares[0].process is None and story.world.chance(0.7):
        new = spares[0]  # with what was on its disk when it was replaced
    else:
        new = Machine(market, f"{name}-{len(market.machines)}", gateway_name=name)
        market.machines.append(new)
    old.is_retired, new.is_retired = True, False
    if old.process is not None and story.world.chance(0.7):
        old.process.freeze(story.world.delay(0.2))
    market.gateways[name] = new
    new.start()
    for agent in story.agents:
        if story.world.chance(0.5):
            agent.engine.drop()


@fault()
def disconnect(story):
    engine = story.random.choice(story.agents).engine
    if story.world.chance(0.3):
        engine.away_until_s = story.world.now_s + story.world.delay(0.5)
    if story.world.chance(0.25):
        engine.log_out()
    else:
        engine.drop(is_noticed=story.world.chance(0.95))


@fault()
def read_slowly(story):
    engine = story.random.choice(story.agents).engine
    if engine.socket is not None:
        engine.socket.busy_until_s = story.world.now_s + story.world.delay(0.1)
        engine.ask_again()


@fault()
def reset_at_logon(story):
    agent = story.random.choice(story.agents)
    if agent.forgets and not agent.engine.awaits_operator:
        agent.engine.drop()
        agent.engine.wants_reset = True


@fault()
def reset_by_operator(story):
    agent = story.random.choice(story.agents)
    engine = agent.engine
    if agent.forgets and engine.is_logged_on and not engine.awaits_operator:
        engine.awaits_operator = True
        story.operator.give("reset-session", engine.operator_has_reset, session=agent.session)
