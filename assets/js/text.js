// Sentences that hold numbers.
(function (cdo) {
  const h = React.createElement;

  const ONE_PIECE = /(\d[\d.]*(?:-[\d.]+)+%?|\d[\d,.]* bp)/;

  /** So that no line ends inside "3-6%", "2008-07-31" or "93 bp". */
  cdo.unbroken = (text) =>
    text
      .split(ONE_PIECE)
      .map((part, key) => (key % 2 ? h("span", { key, className: "unbroken" }, part) : part));

  /** A headline that changes on every move. What lies between asterisks is in bold. */
  cdo.Sentence = function ({ id, text = "" }) {
    const parts = text
      .split("*")
      .map((part, i) => (i % 2 ? h("b", { key: i }, part) : cdo.unbroken(part)));
    return h("p", { id, className: "headline" }, h("span", null, parts));
  };
})(window.cdodash);
