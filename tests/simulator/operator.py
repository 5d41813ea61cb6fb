"""The operator, who gives each command to any desk, again and again, until it is answered."""

from clearing.verbs import VERBS
from simulator.world import require

_RETRY_S = 0.25


class Operator:
    def __init__(self, market):
        self.commands = {}
        self.answers = {}
        self.clearing = None  # the one whose desk answered last
        self._market, self._world = market, market.world

    def give(self, verb, then=None, **arguments):
        """Give a command without waiting. `then` is called at its first answer."""
        return self.give_as_logged(verb, VERBS[verb](**arguments).arguments(), then)

    def give_as_logged(self, verb, arguments, then=None):
        command_id = f"command-{len(self.commands)}"
        self.commands[command_id] = verb, arguments, then
        self._insist(command_id)
        if self._world.mishap("command repeated", 0.2):
            self._world.after(self._world.delay(0.2), self._submit, command_id)
        return command_id

    def outcome(self, command_id):
        """Wait for a command that must take effect."""
        self._world.wait_for(lambda: {command_id} - self.answers.keys())
        error, outcome = self.answers[command_id]
        require(not error, "a good command was refused", self.commands[command_id][0], error)
        return outcome

    def ask(self, verb, **arguments):
        """A query that needs no history."""
        return VERBS[verb](**arguments).answer(self.clearing, None)

    def unanswered(self):
        return [(key, each[0]) for key, each in self.commands.items() if key not in self.answers]

    def _insist(self, command_id):
        if command_id not in self.answers:
            self._submit(command_id)
            self._world.after(_RETRY_S, self._insist, command_id)

    def _submit(self, command_id):
        processes = [machine.process for machine in self._market.machines]
        desks = [each for each in processes if each and each.desk and each.is_serving()]
        if desks:
            process = self._world.random.choice(desks)
            process.run(self._at_desk, process, command_id)

    def _at_desk(self, process, command_id):
        def on_answer(*answer):
            self._world.after(0.0005, self._answered, process.clearing, command_id, answer)

        verb, arguments, _ = self.commands[command_id]
        process.desk.submit(command_id, "operator", "simulated", verb, arguments, on_answer)
        process.wake()

    def _answered(self, clearing, command_id, answer):
        first = self.answers.setdefault(command_id, answer)
        require(first == answer, "a command had two answers", command_id, first, answer)
        if first is answer:
            self.clearing = clearing
            verb, _, then = self.commands[command_id]
            self._world.note("operator", f"{verb} is answered {answer[0]}".encode())
            if then is not None:
                then()
