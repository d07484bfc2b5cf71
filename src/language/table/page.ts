import type { Section } from "../phrases.ts";

export const page = {
  setupTitle: ["Finish setting up", "أكمل الإعداد"],
  setupIntro: [
    "This service cannot connect to Qentrah until these settings are corrected:",
    "لن تتمكن هذه الخدمة من الاتصال مع Qentrah حتى تُصحَّح الإعدادات التالية:",
  ],
  setupAdvice: [
    "Set them in {file} on your machine, or as the Worker's variables and secrets on Cloudflare. Then reload this page.",
    "اضبطها في الملف {file} على جهازك، أو ضمن المتغيرات والأسرار في Cloudflare، ثم أعد تحميل هذه الصفحة.",
  ],
  welcomeTitle: ["Connect your workspace", "اربط مساحة عملك"],
  welcome: ["See your organization's Qentrah records in {app}.", "اطّلع في {app} على سجلات مؤسستك لدى Qentrah."],
  ownersOnly: ["Only an owner of the organization can connect it.", "لا يستطيع ربط المؤسسة إلا مالكها."],
  signInFirst: ["Sign in to {app} first.", "سجّل دخولك إلى {app} أولًا."],
  askToConnect: [
    "Your team is not connected to Qentrah now. Ask someone who manages your team to connect it.",
    "فريقك غير متصل مع Qentrah حاليًا. اطلب من أحد مديري فريقك أن يربطه.",
  ],
  askForScope: [
    "You have no permission for that. Ask someone who manages your team.",
    "ليست لديك الصلاحية اللازمة. تواصل مع أحد مديري فريقك.",
  ],
  consentFirst: [
    "Qentrah will show you what this app asks for before you allow it.",
    "ستعرض عليك Qentrah الصلاحيات التي يطلبها هذا التطبيق قبل أن توافق عليها.",
  ],
  useKey: ["Connect with an API key", "الاتصال بمفتاح API"],
  lasts: [
    { one: "A connection lasts up to one day.", other: "A connection lasts up to {n} days." },
    {
      zero: "يدوم الاتصال أقل من يوم.",
      one: "يدوم الاتصال يومًا واحدًا على الأكثر.",
      two: "يدوم الاتصال يومين على الأكثر.",
      few: "يدوم الاتصال {n} أيام على الأكثر.",
      many: "يدوم الاتصال {n} يومًا على الأكثر.",
      other: "يدوم الاتصال {n} يوم على الأكثر.",
    },
  ],
  endAnyTime: ["You can disconnect at any time.", "يمكنك قطع الاتصال في أي وقت."],
  chooseWay: ["How do you want to connect?", "كيف تريد الاتصال؟"],
  yourConnection: ["Your connection", "اتصالك"],
  yourOrganization: ["Your organization", "مؤسستك"],
  addOrganization: ["Add organization", "إضافة مؤسسة"],
  signedOut: ["You are signed out.", "تم تسجيل خروجك."],
  reconnect: ["Reconnect", "إعادة الاتصال"],
  checkAgain: ["Check again", "التحقق مجددًا"],
  needsScope: ["The missing permission is {scope}.", "الصلاحية الناقصة هي {scope}."],

  daysLeft: [
    { one: "{n} day left", other: "{n} days left" },
    {
      zero: "بقي أقل من يوم",
      one: "بقي يوم واحد",
      two: "بقي يومان",
      few: "بقيت {n} أيام",
      many: "بقي {n} يومًا",
      other: "بقي {n} يوم",
    },
  ],
  hoursLeft: [
    { one: "{n} hour left", other: "{n} hours left" },
    {
      zero: "بقي أقل من ساعة",
      one: "بقيت ساعة واحدة",
      two: "بقيت ساعتان",
      few: "بقيت {n} ساعات",
      many: "بقيت {n} ساعة",
      other: "بقيت {n} ساعة",
    },
  ],
  minutesLeft: ["Less than an hour left", "بقي أقل من ساعة"],
  renewText: [
    "This connection ends soon. Renew it to keep your access.",
    "ينتهي هذا الاتصال قريبًا. جدّده ليستمر وصولك.",
  ],
  renew: ["Renew", "تجديد"],
  sessionEnds: ["Your session in this browser ends {when}.", "تنتهي جلستك في هذا المتصفح {when}."],
  signInAgain: ["Sign in again", "تسجيل الدخول مجددًا"],

  records: ["Records", "السجلات"],
  search: ["Search", "بحث"],
  nothingReadable: ["This connection may not list any records.", "لا يملك هذا الاتصال صلاحية عرض أي سجلات."],
  empty: ["There are no records here yet.", "لا توجد سجلات هنا بعد."],
  noMatch: ["Nothing matches “{words}”.", "لا توجد نتائج تطابق «{words}»."],
  total: [
    { one: "{n} record", other: "{n} records" },
    { zero: "لا سجلات", one: "سجل واحد", two: "سجلان", few: "{n} سجلات", many: "{n} سجلًا", other: "{n} سجل" },
  ],
  matches: [
    { one: "{n} match", other: "{n} matches" },
    { zero: "لا نتائج", one: "نتيجة واحدة", two: "نتيجتان", few: "{n} نتائج", many: "{n} نتيجة", other: "{n} نتيجة" },
  ],
  range: ["{first}–{last} of {total}", "من {first} إلى {last} من أصل {total}"],
  previous: ["Previous", "السابق"],
  next: ["Next", "التالي"],
  partial: [
    "Qentrah lists only the first {n} records, counting deleted ones, so the newest may be missing from this list and its search.",
    "لا تتيح Qentrah سوى أول {n} من السجلات بما فيها المحذوفة، فقد لا تظهر السجلات الأحدث في هذه القائمة ولا في البحث.",
  ],
  unnamed: ["Unnamed", "بلا اسم"],
  redacted: ["Hidden by Qentrah", "حجبته Qentrah"],
  yes: ["Yes", "نعم"],
  no: ["No", "لا"],
  open: ["Open", "فتح"],
  files: ["Files", "الملفات"],
  noFiles: ["This record has no files.", "لا توجد ملفات لهذا السجل."],

  assistant: ["Connect an AI assistant", "اربط مساعد ذكاء اصطناعي"],
  assistantHow: [
    "Paste this address into an MCP client, then approve it.",
    "الصق هذا العنوان في تطبيق يدعم MCP، ثم وافق على طلبه.",
  ],
  mcpUrl: ["MCP URL", "عنوان MCP"],
  copy: ["Copy", "نسخ"],
  copied: ["Copied.", "تم النسخ."],
  notCopied: [
    "The browser did not allow copying. The address is selected for you to copy.",
    "لم يسمح المتصفح بالنسخ. حدّدنا لك العنوان لتنسخه بنفسك.",
  ],
} satisfies Section;
