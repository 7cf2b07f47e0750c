"""The exact steady state of a line of single unreliable machines with exponential times.

It is written from the rules in docs/simulation.md, for transfers that take no time and pallets that
never run out. A state holds each station's pallets and what its machine does.
"""

import numpy as np


def steady_state(times, mtbfs, mttrs, buffers):
    """The output rate, and each station's share of time in each of its four states."""
    last = len(times) - 1

    def settled(held, doing):
        """Let blocked pallets move on, from the end of the line backwards."""
        held, doing = list(held), list(doing)
        for at in range(last, -1, -1):
            if doing[at] == "blocked" and (at == last or held[at + 1] <= buffers[at]):
                held[at] -= at > 0  # the first station loads a new unit at once
                doing[at] = "busy" if held[at] else "starved"
                if at < last:
                    held[at + 1] += 1
                    doing[at + 1] = "busy" if doing[at + 1] == "starved" else doing[at + 1]
        return tuple(held), tuple(doing)

    def transitions(held, doing):
        for at, own in enumerate(doing):
            following = {
                "busy": [("blocked", 1 / times[at]), ("down", 1 / mtbfs[at])],
                "down": [("busy", 1 / mttrs[at])],
            }
            for then, rate in following.get(own, ()):
                yield settled(held, (*doing[:at], then, *doing[at + 1 :])), rate

    states, rates = [((1, *[0] * last), ("busy", *["starved"] * last))], []
    for source, state in enumerate(states):
        for target, rate in transitions(*state):
            if target not in states:
                states.append(target)
            rates.append((source, states.index(target), rate))
    flows = np.zeros((len(states), len(states)))
    for source, target, rate in rates:
        flows[target, source] += rate
        flows[source, source] -= rate
    flows[0] = 1
    chances = np.linalg.solve(flows, np.eye(len(states))[0])
    shares = {
        name: [chances @ [doing[at] == name for _, doing in states] for at in range(last + 1)]
        for name in ("busy", "blocked", "starved", "down")
    }
    return shares["busy"][last] / times[last], shares
