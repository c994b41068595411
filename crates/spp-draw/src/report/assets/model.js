// The model's nodes and folds, as the page lists them. A node's key is `n` and its index, and a
// fold's is `f` and its index. Users' names are only ever set as text.

const byId = (id) => document.getElementById(id);
const all = (selector, root = document) => [...root.querySelectorAll(selector)];

const model = (() => {
  const listed = JSON.parse(byId("model").textContent);
  const foldKey = (index) => (index === null ? null : `f${index}`);
  const folds = new Map(
    listed.folds.map(([parent, title, size], at) => [foldKey(at), { parent: foldKey(parent), title, size }]),
  );
  const nodes = new Map(
    listed.nodes.map(([index, fold, text]) => [`n${index}`, { key: `n${index}`, fold: foldKey(fold), text }]),
  );

  /** The folds that hold a node, innermost first. */
  function foldsAround(key) {
    const around = [];
    for (let fold = nodes.get(key)?.fold; fold; fold = folds.get(fold).parent) around.push(fold);
    return around;
  }

  /** The nodes in a fold. */
  const nodesIn = (fold) => [...nodes.values()].filter((node) => foldsAround(node.key).includes(fold));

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

  return { folds, foldsAround, nodesIn, search };
})();
