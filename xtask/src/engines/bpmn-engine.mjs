// Runs each process on stdin in bpmn-engine, and prints the tasks that each run completed.

import { EventEmitter } from 'node:events';
import { createInterface } from 'node:readline';
import { Engine } from 'bpmn-engine';

const LONGEST = 12;
const MOST_STEPS = 1000;
const SPELLINGS = {
  COIN: '${environment.services.coin()}',
  COUNT: '${environment.services.count()}',
  HOUR: 'PT1H',
};
const BY_USER = ['bpmn:UserTask', 'bpmn:ManualTask'];

/** A seeded source of whole numbers below a bound. */
function dice(seed) {
  let state = seed % 2147483646 + 1;
  return (bound) => {
    state = (state * 48271) % 2147483647;
    return Math.floor(state / 64) % bound;
  };
}

/** What may happen next from outside: a user acts, a task fails, or an event occurs. */
function moves(postponed, served, trace) {
  return postponed.flatMap((api) => {
    const { id, type } = api.owner;
    const inside = api.getPostponed().filter((inner) => inner.id !== id);
    if (inside.length) return moves(inside, served, trace);
    if (BY_USER.includes(type)) {
      const rounds = api.owner.behaviour.loopCharacteristics ? api.getExecuting() : [api];
      const waiting = rounds.filter((round) => round === api || !round.content.isRootScope);
      const acts = waiting.map((round) => () => {
        if (round !== api) trace.push(id);
        round.signal();
      });
      const isGuarded = api.owner.context.getActivities().some((it) => it.attachedTo?.id === id);
      return [...acts, ...acts, ...(isGuarded ? [() => api.fail(new Error('failed'))] : [])];
    }
    if (served.includes(id) || !/Event$|ReceiveTask$/.test(type)) return [];
    return [() => api.signal()];
  });
}

/** One case. What it did before it failed has still happened. */
async function play(sourceContext, served, roll) {
  const trace = [];
  const listener = new EventEmitter();
  let steps = 0;
  const step = () => {
    if (++steps > MOST_STEPS) throw new Error('caught in a loop');
  };
  listener.on('flow.take', step).on('flow.discard', step);
  listener.on('activity.execution.completed', ({ id, owner }) => {
    if (/^T\d+$/.test(id) && !owner.behaviour.loopCharacteristics) trace.push(id);
  });
  const services = { coin: () => roll(2) === 0, count: () => roll(3) };
  const engine = new Engine({ sourceContext, services, settings: { enableDummyService: true } });
  const { timers } = engine.environment;
  engine.on('error', () => {});
  try {
    const execution = await engine.execute({ listener });
    for (let turn = 0; turn < 3 * LONGEST && trace.length < LONGEST; turn++) {
      await new Promise(setImmediate);
      const possible = moves(execution.getPostponed(), served, trace);
      for (const timer of timers.executing) {
        possible.push(() => {
          timers.clearTimeout(timer);
          timer.callback(...timer.args);
        });
      }
      if (!possible.length) break;
      possible[roll(possible.length)]();
    }
  } catch {
    // The trace so far stands.
  }
  timers.executing.forEach(timers.clearTimeout);
  return trace.slice(0, LONGEST);
}

async function answer({ xml, served, seed, runs }) {
  const source = xml.replace(/COIN|COUNT|HOUR/g, (word) => SPELLINGS[word]);
  let sourceContext;
  try {
    const [definition] = await new Engine({ source }).getDefinitions();
    sourceContext = definition.environment.options.source;
  } catch (error) {
    return { refused: error.message };
  }
  const roll = dice(seed);
  const traces = [];
  while (traces.length < runs) traces.push(await play(sourceContext, served, roll));
  return { traces };
}

for await (const line of createInterface({ input: process.stdin })) {
  console.log(JSON.stringify(await answer(JSON.parse(line))));
}
