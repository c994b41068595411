// The sheet that is open, with its model's nodes and folds. A node's key is `n` and its index, and
// a fold's is `f` and its index. Users' names are only ever set as text.

const byId = (id) => document.getElementById(id);
const all = (selector, root = document) => [...root.querySelectorAll(selector)];

const sheet = (() => {
  let root = null;
  let folds = new Map();
  let nodes = new Map();

  const part = (name) => byId(root.dataset.prefix + name);
  const foldKey = (index) => (index === null ? null : `f${index}`);

  /** Shows a sheet, or with none the tables that lead to them all. */
  function open(wanted) {
    root?.classList.remove("open");
    root = wanted;
    byId("index")?.classList.toggle("open", !root);
    if (!root) return;
    root.classList.add("open");
    const listed = JSON.parse(part("nodes").textContent);
    folds = new Map(
      listed.folds.map(([parent, title, size], at) => [foldKey(at), { parent: foldKey(parent), title, size }]),
    );
    nodes = new Map(
      listed.nodes.map(([index, fold, text]) => [`n${index}`, { key: `n${index}`, fold: foldKey(fold), text }]),
    );
  }

  /** The folds that hold a node, innermost first. */
  function foldsAround(key) {
    const around = [];
    for (let fold = nodes.get(key)?.fold; fold; fold = folds.get(fold).parent) around.push(fold);
    return around;
  }

  /** The nodes whose text has the words: first those named so, then those that start so. */
  function search(words) {
    const wanted = words.trim().toLowerCase();
    const ranks = [[], [], []];
    for (const node of wanted ? nodes.values() : []) {
      const text = node.text.toLowerCase();
      const isName = text.startsWith(wanted) && /^($|;| \()/.test(text.slice(wanted.length));
      if (isName || text.includes(`(${wanted})`)) ranks[0].push(node);
      else if (text.includes(wanted)) ranks[text.startsWith(wanted) ? 1 : 2].push(node);
    }
    return ranks.flat();
  }

  return {
    open,
    part,
    foldsAround,
    search,
    root: () => root,
    fold: (key) => folds.get(key),
    nodesIn: (fold) => [...nodes.values()].filter((node) => foldsAround(node.key).includes(fold)),
  };
})();
