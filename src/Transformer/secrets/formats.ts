/** The formats of vendors' tokens. scan.ts has the least length that one may have. */

const ALNUM = "[A-Za-z\\d]"
const HEX = "[a-fA-F\\d]"
const UPPER = "[A-Z\\d]"
const URL_SAFE = "[\\w-]"
const BASE64 = "[\\w+/=-]"
/** A full stop at the end belongs to the sentence. */
const dotted = (least: number): string => `[\\w.=-]{${least - 1}}[\\w.=-]*(?<!\\.)`
const atLeast = (least: number, set: string): string => `${set}{${least}}${set}*`
const exactly = (length: number, set: string): string => `${set}{${length}}(?!${ALNUM})`

/**
 * Prefixes, with spaces between them, and the pattern of what follows. Only the last part of a pattern may be
 * unbounded, so that a search either fails within a bounded distance or takes all that it has read.
 */
export const prefixedFormats = (): ReadonlyArray<readonly [prefixes: string, rest: string]> => [
  // Source hosts and package registries
  ["ghp_ gho_ ghu_ ghs_ ghr_ github_pat_ GR1348941 dckr_pat_ dckr_oat_ sgp_ BBDC-", atLeast(20, URL_SAFE)],
  ["glpat- gldt- glft- glrt- glrtr- glcbt- glptt- gloas- glimt- glsoat- glffct- glagent- glwt-", dotted(20)],
  ["ATATT3 ATCTT3 ATBB pypi-AgE", atLeast(28, "[\\w=-]")],
  ["npm_ rubygems_ CLOJARS_ AKCp cmVmd squ_ sqp_ sqa_ jsrp_ jsrw_", atLeast(32, ALNUM)],
  ["oy2", exactly(43, "[a-z\\d]")],
  // Clouds and infrastructure
  ["AKIA ASIA ABIA ACCA", exactly(16, UPPER)],
  ["A3T", exactly(17, UPPER)],
  ["LTAI AKID", atLeast(16, ALNUM)],
  [
    "ABSK bedrock-api-key- fm1a_ fm1r_ fm2_ ops_eyJ eyJrIjoi ZXlK sntrys_ LS0tLS1CRUdJTiBQUklWQVRF",
    atLeast(48, BASE64)
  ],
  ["AIza GOCSPX- HRKU- tskey- dnkey- sha256~ AVNS_ tk-us- sb_secret_ CCIPAT_ 1//0", atLeast(19, URL_SAFE)],
  ["AQVN fo1_ nfp_ nfc_ nfo_ nfu_ bkua_ vcp_ vck_ cfut_ cfat_", atLeast(35, URL_SAFE)],
  ["ya29. dp.pt. dp.st. dp.ct. dp.sa. dp.scim. dp.audit. pscale_tkn_ pscale_pw_ pscale_oauth_", dotted(30)],
  ["hvs. hvb. hvr.", atLeast(24, URL_SAFE)],
  ["s.", `(?=[A-Za-z]{0,20}\\d)${exactly(24, ALNUM)}`],
  ["dop_v1_ doo_v1_ dor_v1_ pul- sbp_ s-s4t2ud- s-s4t2af-", atLeast(40, HEX)],
  ["v1.0-", `${HEX}{24}-${atLeast(64, HEX)}`],
  ["dapi", `${HEX}{32}${HEX}*(?:-\\d)?`],
  ["4b1d", `(?!${HEX}{38})${exactly(38, ALNUM)}`],
  ["API-", atLeast(26, UPPER)],
  ["pnu_ pnb_ ico- rnd_ aio_ xau_ wandb_v1_", `${ALNUM}{24}\\w*`],
  ["pat. sat.", `${URL_SAFE}{22}\\.${ALNUM}{24}\\.${atLeast(20, ALNUM)}`],
  ["sm_aat_ sm_pat_ sm_sat_", atLeast(16, ALNUM)],
  ["t1.", `[\\w=-]{8,400}\\.${atLeast(86, "[\\w=-]")}`],
  ["YC", `(?=[\\w-]{0,37}[a-z])${URL_SAFE}{38}(?!${URL_SAFE})`],
  // Monitoring
  ["glc_ glsa_", atLeast(32, BASE64)],
  ["NRAK- NRII- NRJS- NRAA- NRIQ- NRRA- sntryu_ sntrya_ phx_ PMAK-", atLeast(19, URL_SAFE)],
  ["dt0c01. dt0s01. dt0s02. dt0s16.", dotted(60)],
  // AI
  ["sk-", atLeast(20, URL_SAFE)],
  ["hf_ napi_ api_org_ gsk_ xai- r8_ pplx- esecret_", atLeast(32, ALNUM)],
  ["nvapi- lsv2_pt_ lsv2_sk_ pcsk_ tvly-", atLeast(32, URL_SAFE)],
  // Payments, shops and shipping
  [
    "sk_live_ sk_test_ sk_prod_ rk_live_ rk_test_ rk_prod_ rzp_live_ FLWSECK- FLWSECK_TEST- FLWPUBK_TEST-",
    atLeast(10, URL_SAFE)
  ],
  ["whsec_", atLeast(24, BASE64)],
  ["sk_ shpat_ shpca_ shppa_ shpss_ shippo_live_ shippo_test_ EZAK EZTK", atLeast(32, ALNUM)],
  [
    "sq0atp- sq0csp- duffel_live_ duffel_test_ access-sandbox- access-development- access-production-",
    atLeast(22, "[\\w=-]")
  ],
  ["access_token$production$", atLeast(32, "[\\w$]")],
  ["amzn.mws.", exactly(36, "[a-f\\d-]")],
  ["live_ test_", exactly(35, HEX)],
  // Base64 of other data starts with EAAA too, and has runs of A in it.
  ["EAA", `(?!${ALNUM}{0,40}AAAA)${atLeast(40, URL_SAFE)}`],
  // Messages and mail
  ["xoxa- xoxb- xoxc- xoxd- xoxe- xoxo- xoxp- xoxr- xoxs- xoxe.xoxb- xoxe.xoxp- xapp-", atLeast(13, "[\\w%-]")],
  ["SG.", dotted(60)],
  ["SK key- pubkey-", exactly(32, HEX)],
  ["xkeysib- xsmtpsib-", atLeast(64, URL_SAFE)],
  ["re_", `${ALNUM}{8}_${exactly(24, ALNUM)}`],
  ["AAAAAAAAAAAAAAAAAAAAA", `(?=A?[B-Za-z\\d][A-Za-z\\d%]{4,8}AAAAA)${atLeast(60, "[A-Za-z\\d%]")}`],
  // Other services
  ["lin_api_ lin_oauth_ ntn_ secret_ rdme_ p8e-", atLeast(32, ALNUM)],
  ["figd_ fio-u- CFPAT- pat-na1- pat-eu1- tfp_", atLeast(36, "[\\w=-]")],
  ["pat", `${ALNUM}{14}\\.${atLeast(64, HEX)}`],
  ["sl.", dotted(130)],
  ["sk.eyJ pk.eyJ tk.eyJ", dotted(60)],
  ["sc_ ext_ scauth_ authress_", `${ALNUM}{5,30}\\.${ALNUM}{4,6}\\.acc[_-]${URL_SAFE}{10,32}\\.${atLeast(30, BASE64)}`],
  ["A3-", `${UPPER}{6}-${UPPER}{5,11}(?:-${UPPER}{5}){3,4}`],
  ["AGE-SECRET-KEY-1", atLeast(58, UPPER)],
  // Password digests
  ["$2a$ $2b$ $2y$", "\\d\\d\\$[A-Za-z\\d./]{53}"],
  ["$argon2 $scrypt$ $pbkdf2 pbkdf2_sha256$ $6$ $5$ $y$", "[\\w$=./+]{15}[\\w$=,./+-]{15}[\\w$=,./+-]*"]
]

/** Formats with no prefix, and the secret part of webhook URLs. Each is tried at the start of a word. */
export const shapedFormats = (): ReadonlyArray<string> => [
  `${ALNUM}{14}\\.atlasv1\\.${atLeast(60, "[\\w=-]")}`, // Terraform Cloud
  `[\\w~.]{3}\\dQ~${atLeast(31, "[\\w~.-]")}`, // Microsoft Entra client secret
  `${ALNUM}{52}JQQJ9${atLeast(27, ALNUM)}`, // Azure service key
  `${ALNUM}{6}_${ALNUM}{29}_mmk`, // MaxMind
  `${HEX}{32}-(?:us\\d\\d?|${HEX}{8}-${HEX}{8})(?!${ALNUM})`, // Mailchimp, Mailgun
  `(?:bot)?\\d{5,16}:A${atLeast(34, URL_SAFE)}`, // Telegram
  `\\d{15,16}[|%]${atLeast(27, URL_SAFE)}`, // Facebook app token
  `[MNO]${URL_SAFE}{22,27}\\.${URL_SAFE}{6,7}\\.${atLeast(27, URL_SAFE)}`, // Discord bot
  `(?<=hooks\\.slack\\.com/(?:services|workflows|triggers)/)${atLeast(20, "[\\w+/]")}`,
  `(?<=discord(?:app)?\\.com/api/webhooks/\\d{1,20}/)${atLeast(20, URL_SAFE)}`,
  `(?<=\\.office\\.com/webhook(?:b2)?/)${atLeast(36, "[\\w@/-]")}`
]
