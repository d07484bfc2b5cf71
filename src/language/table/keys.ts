import type { Section } from "../phrases.ts";
import { errors } from "./errors.ts";

export const keyForm = {
  title: ["Connect with an API key", "الاتصال بمفتاح API"],
  intro: [
    "An owner of the organization makes a key in Qentrah, under {settings}. Qentrah then shows the key and an API URL. Give the key all of these permissions, which this app uses:",
    "ينشئ مالك المؤسسة مفتاحًا في Qentrah من {settings}، فتعرض Qentrah المفتاح وعنوان API. امنح المفتاح جميع الصلاحيات التالية التي يستخدمها هذا التطبيق:",
  ],
  settings: ["organization settings, API keys", "قسم مفاتيح API في إعدادات المؤسسة"],
  forTeam: [
    "Your whole team will use this key, in place of any key or authorization that it has now. Only a key that the app's operator stored would stay in use.",
    "سيستخدم فريقك كله هذا المفتاح، بدلًا من أي مفتاح أو تفويض لديه الآن، إلا إذا كان مشغّل التطبيق قد حفظ مفتاحًا، فيبقى هو المستخدم.",
  ],
  keyInTheWay: ["Qentrah lists that key as {name}.", "يظهر ذلك المفتاح في Qentrah باسم {name}."],
  orAuthorize: [
    "An owner can also move it to your team: {authorize}.",
    "يمكن للمالك أيضًا نقلها إلى فريقك: {authorize}.",
  ],
  connect: ["Connect", "اتصال"],
  notYours: ["This takes a manager of your team", "يتطلب هذا أحد مديري فريقك"],
  notConnected: ["Nothing was connected", "لم يُنشأ أي اتصال"],
  switched: [
    "You have switched to another team or account, or signed out, since you opened that page. Switch back and try again, or go back to the app to connect the one that you are in now.",
    "انتقلت إلى فريق أو حساب آخر، أو سجّلت خروجك، بعد أن فتحت تلك الصفحة. ارجع إلى ما كنت عليه ثم أعد المحاولة، أو عُد إلى التطبيق لربط فريقك أو حسابك الحالي.",
  ],
} satisfies Section;

export const keyRefusals = {
  not_an_organization: [
    "That is not an organization. Paste the API URL that Qentrah shows with the key, or the id in it.",
    "هذا ليس معرّف مؤسسة. الصق عنوان API الذي تعرضه Qentrah مع المفتاح، أو المعرّف الوارد فيه.",
  ],
  not_a_key: [
    "That is not a Qentrah API key. A key begins with qentrah_org_ and has 55 characters in all.",
    "هذا ليس مفتاح API من Qentrah. يبدأ المفتاح بالبادئة \u2066qentrah_org_\u2069 ويتكوّن من 55 حرفًا.",
  ],
  altered_key: [
    "This key was changed on its way here: it has a character that only looks right, such as a long dash or a letter of another alphabet. Copy it again as plain text.",
    "تغيّر هذا المفتاح أثناء نسخه، ففيه حرف يشبه الحرف الصحيح فقط، مثل شرطة طويلة أو حرف من أبجدية أخرى. انسخه مرة أخرى كنص عادي.",
  ],
  unknown: [
    "Qentrah does not know this key. Copy it again, or make a new one.",
    "لم تتعرّف Qentrah على هذا المفتاح. انسخه مرة أخرى، أو أنشئ مفتاحًا جديدًا.",
  ],
  revoked: ["This key has been revoked or rotated. Make a new one.", "أُلغي هذا المفتاح أو استُبدل. أنشئ مفتاحًا جديدًا."],
  expired: ["This key has expired. Make a new one.", "انتهت صلاحية هذا المفتاح. أنشئ مفتاحًا جديدًا."],
  other_organization: [
    "This key is for another organization. Paste the API URL that came with it.",
    "هذا المفتاح يخص مؤسسة أخرى. الصق عنوان API الذي ظهر معه.",
  ],
  lacks_organization_read: [
    "This key lacks the permission organization:read. Make a new one that has it.",
    "تنقص هذا المفتاح الصلاحية organization:read. أنشئ مفتاحًا جديدًا يتضمنها.",
  ],
  over_quota: [
    "This key has used up its quota at Qentrah. Try again later, or make a new one.",
    "استنفد هذا المفتاح حصته لدى Qentrah. أعد المحاولة لاحقًا، أو أنشئ مفتاحًا جديدًا.",
  ],
  monthly_quota: errors.monthly_quota,
  maybe_monthly_quota: errors.maybe_monthly_quota,
  keys_unsupported: ["This Qentrah server does not take API keys.", "خادم Qentrah هذا لا يقبل مفاتيح API."],
  too_many_keys: [
    "This organization already has 20 personal keys here. Ask a colleague to disconnect theirs, or the app's operator to remove one.",
    "لدى هذه المؤسسة 20 مفتاحًا شخصيًا هنا بالفعل. اطلب من أحد زملائك قطع اتصال مفتاحه، أو من مشغّل التطبيق إزالة أحدها.",
  ],
  team_has_another: [
    "Your team is connected to another organization. Paste a key of that one, or disconnect it first.",
    "فريقك متصل بمؤسسة أخرى. الصق مفتاحًا يخصها، أو اقطع اتصالها أولًا.",
  ],
  held_by_consent: [
    "An owner has authorized this app for this organization, but not for your team, so no key can take it over. Ask whoever connected it, or the app's operator, to disconnect it.",
    "فوّض أحد المالكين هذا التطبيق لهذه المؤسسة، ولكن ليس لفريقك، فلا يمكن نقلها بمفتاح. اطلب ممن ربطها، أو من مشغّل التطبيق، قطع اتصالها.",
  ],
  held_by_key: [
    "This organization is already connected here with a key, but not for your team. Ask whoever connected it to disconnect it, or revoke that key in Qentrah and then paste one that still works.",
    "هذه المؤسسة متصلة هنا بمفتاح، ولكن ليس لفريقك. اطلب ممن ربطها قطع اتصالها، أو ألغِ ذلك المفتاح في Qentrah ثم الصق مفتاحًا لا يزال صالحًا.",
  ],
  qentrah_down: [
    "Qentrah is not answering, so the key could not be checked. Try again in a moment.",
    "تعذّر التحقق من المفتاح لأن Qentrah لا تستجيب. أعد المحاولة بعد قليل.",
  ],
} satisfies Section;

/** For the page at `/`. */
export const keyDisconnect = {
  disconnectKeyText: [
    "Only your key is removed. Whoever signed in with it is signed out, and the apps approved with it lose their access. Everyone else stays signed in.",
    "سيُزال مفتاحك فقط. سيُسجَّل خروج كل من دخل به، وستفقد التطبيقات التي تمت الموافقة عليها به صلاحية الوصول، ولن يُسجَّل خروج الآخرين.",
  ],
  disconnectLastKeyText: [
    "Your key is all that connects this organization, so the connection ends with it and every connected app loses its access. Nothing in Qentrah is deleted, and it can be connected again later.",
    "مفتاحك هو وسيلة الاتصال الوحيدة لهذه المؤسسة، لذا سينتهي الاتصال بإزالته وستفقد جميع التطبيقات المتصلة صلاحية الوصول. لن يُحذف شيء من Qentrah، ويمكن إعادة الاتصال لاحقًا.",
  ],
  disconnectEndedText: [
    "Your session has already ended, so this changes nothing for anyone else.",
    "انتهت جلستك بالفعل، ولن يغيّر هذا شيئًا لدى الآخرين.",
  ],
  keyDisconnected: ["Your key for {name} is removed.", "تمت إزالة مفتاحك الخاص بـ {name}."],
} satisfies Section;
