// Draws the ratios as bars, in an SVG that reads on a light page and on a dark one.

const WIDTH = 760
const LEFT = 310
const RIGHT = 60
const TOP = 44
const ROW = 28

/** `bars` have a label and a ratio. One that is below 1 has another colour. */
export const chart = (bars, title) => {
  const most = Math.ceil(Math.max(1, ...bars.map(({ ratio }) => ratio)))
  const x = (ratio) => Math.round(LEFT + ((WIDTH - LEFT - RIGHT) * ratio) / most)
  const bottom = TOP + bars.length * ROW
  const rows = bars.map(({ label, ratio }, i) => {
    const y = TOP + i * ROW
    return [
      `<text x="${LEFT - 10}" y="${y + 18}" text-anchor="end">${label.replaceAll("`", "")}</text>`,
      `<rect x="${LEFT}" y="${y + 4}" width="${x(ratio) - LEFT}" height="20" fill="${ratio >= 1 ? "#2f7dd1" : "#d9822b"}"/>`,
      `<text x="${x(ratio) + 8}" y="${y + 18}">${ratio.toFixed(1)}×</text>`
    ].join("")
  })
  return `${[
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${bottom + 34}" font-family="sans-serif" font-size="13" fill="#111">`,
    `<title>${title}</title><rect width="100%" height="100%" rx="6" fill="#fff"/>`,
    `<text x="16" y="26" font-size="15" font-weight="bold">${title}</text>`,
    ...rows,
    `<path d="M${x(1)} ${TOP}V${bottom + 6}" stroke="#777" stroke-dasharray="3 3"/>`,
    `<text x="${x(1)}" y="${bottom + 22}" text-anchor="middle">as fast</text>`,
    "</svg>"
  ].join("\n")}\n`
}
