"""The same system in SimPy, written from the rules in docs/simulation.md.

It shares no code with the simulator. Each pallet is a process that holds SimPy resources.
"""

import random
from collections import Counter

import simpy


def random_units(loop, seed):
    """Endless (product, service times, transfer times), from Python's own generator."""
    rng = random.Random(seed)
    weights = [float(model.share) for model in loop.models]
    transfers = [loop.transfer_time] * len(loop.machines)
    while True:
        [product] = rng.choices(range(len(weights)), weights)
        model = loop.models[product]
        times = [
            rng.gammavariate(mean**2 / variance, variance / mean) if variance else mean
            for mean, variance in zip(model.means, model.variances, strict=True)
        ]
        yield product, times, transfers


class Twin:
    def __init__(self, loop, units, seed=0):
        """``seed`` is for the breakdowns, which happen here and are not part of the units."""
        self.rng = random.Random(f"breakdowns {seed}")
        self.breakdowns = loop.breakdowns or [(0, 0)] * len(loop.machines)
        self.env = env = simpy.Environment()
        self.units = units
        self.machines = [simpy.Resource(env, count) for count in loop.machines]
        self.rooms = [
            simpy.Resource(env, count + places)
            for count, places in zip(loop.machines[1:], loop.buffers, strict=True)
        ]
        self.agvs = simpy.Resource(env, loop.agvs or loop.pallets)
        self.made = Counter()
        self.spent = Counter()
        self.doing = {}
        for pallet in range(loop.pallets):
            env.process(self.circulate(pallet))

    def measure(self, warm_up, units):
        """Rates and averages, keyed "rate", "loaded", ("product", 0), ("busy", 0) and so on."""
        start, before = self.run_to(warm_up)
        end, after = self.run_to(warm_up + units)
        return Counter({key: (after[key] - before[key]) / (end - start) for key in after})

    def run_to(self, goal):
        self.goal, self.reached = goal, self.env.event()
        self.env.run(self.reached)
        reading = self.spent + self.made
        for key, since in self.doing.values():
            reading[key] += self.env.now - since
        return self.env.now, reading

    def note(self, who, key):
        """Book the time since the last note, and start on ``key`` unless it is None."""
        if who in self.doing:
            old, since = self.doing.pop(who)
            self.spent[old] += self.env.now - since
        if key is not None:
            self.doing[who] = key, self.env.now

    def work(self, pallet, station, left):
        """Work until the machine fails, wait for its repair, and resume."""
        rate, repair = self.breakdowns[station]
        while True:
            life = self.rng.expovariate(rate) if rate else left
            self.note(pallet, ("busy", station))
            yield self.env.timeout(min(life, left))
            if (left := left - life) <= 0:
                return
            self.note(pallet, ("down", station))
            yield self.env.timeout(self.rng.expovariate(1 / repair))

    def circulate(self, pallet):
        while True:
            room = None
            for station, machines in enumerate(self.machines):
                with machines.request() as machine:
                    yield machine
                    if station == 0:
                        product, times, transfers = next(self.units)
                        self.note(("unit", pallet), "loaded")
                    yield from self.work(pallet, station, times[station])
                    self.note(pallet, ("blocked", station))
                    left, room = room, None
                    if station < len(self.rooms):
                        room = self.rooms[station].request()
                        yield room
                    self.note(pallet, None)
                if left is not None:
                    left.resource.release(left)
                with self.agvs.request() as agv:
                    yield agv
                    yield self.env.timeout(transfers[station])
            self.note(("unit", pallet), None)
            self.made["product", product] += 1
            self.made["rate"] += 1
            if self.made["rate"] == self.goal:
                self.reached.succeed()
