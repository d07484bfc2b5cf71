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
  forgotten: ["{name} is removed from this browser.", "أُزيلت {name} من هذا المتصفح."],
  disconnectTeamText: [
    "Your whole team loses access to this organization, and so do its connected apps. Nothing in Qentrah is deleted, and your team can connect this organization or another later.",
    "سيفقد فريقك كله الوصول إلى هذه المؤسسة، وكذلك التطبيقات المتصلة بها. لن يُحذف شيء من Qentrah، ويمكن لفريقك ربط هذه المؤسسة أو غيرها لاحقًا.",
  ],
  outOfDate: [
    "Nothing was disconnected, because your team, your account or this connection has changed meanwhile. Reload the page to see how things stand.",
    "لم يُقطع أي اتصال، لأن فريقك أو حسابك أو هذا الاتصال تغيّر في هذه الأثناء. أعد تحميل الصفحة لترى الوضع الحالي.",
  ],
  tooLateToDisconnect: [
    "Your session has ended, so nothing was disconnected. Reconnect first to disconnect this organization, or sign out to remove it from this browser.",
    "انتهت جلستك، فلم يُقطع أي اتصال. أعد الاتصال أولًا لتتمكن من قطع اتصال هذه المؤسسة، أو سجّل خروجك لإزالتها من هذا المتصفح.",
  ],
  refused: {
    team_has_another: [
      "Nothing new was connected, because your team already has another organization. To keep that one, make it the active organization in Qentrah and authorize again. To change, disconnect it first.",
      "لم يُنشأ اتصال جديد لأن فريقك متصل بمؤسسة أخرى. للإبقاء عليها، اجعلها المؤسسة النشطة في Qentrah ثم أعد التفويض. ولتغييرها، اقطع اتصالها أولًا.",
    ],
    held_by_another_team: [
      "Nothing was connected, because another team in this app has that organization. If you meant a different one, make it the active organization in Qentrah and authorize again.",
      "لم يُنشأ أي اتصال لأن فريقًا آخر في هذا التطبيق متصل بتلك المؤسسة. إن كنت تقصد مؤسسة أخرى، فاجعلها المؤسسة النشطة في Qentrah ثم أعد التفويض.",
    ],
  },
  authorizeAgain: ["Authorize again", "إعادة التفويض"],
  moveText: [
    "As its owner, you can move the organization to your team by authorizing it once more. Everyone in the other team then loses access to it, and so do their keys and connected apps. Nothing in Qentrah is deleted.",
    "يمكنك بصفتك مالك المؤسسة نقلها إلى فريقك بتفويضها مرة أخرى. عندئذ يفقد جميع أعضاء الفريق الآخر الوصول إليها، وكذلك مفاتيحهم وتطبيقاتهم المتصلة. لن يُحذف شيء من Qentrah.",
  ],
  move: ["Move it and disconnect the other team", "نقلها وقطع اتصال الفريق الآخر"],
  keyLacks: [
    "The API key lacks permissions that this app uses. Make a key in Qentrah that also has these:",
    "تنقص مفتاح API صلاحيات يستخدمها هذا التطبيق. أنشئ في Qentrah مفتاحًا يتضمن أيضًا ما يلي:",
  ],
  useAnotherKey: ["Use another key", "استخدام مفتاح آخر"],
  consentLacks: [
    "This connection lacks permissions that this app uses. Authorize again to grant these:",
    "تنقص هذا الاتصال صلاحيات يستخدمها هذا التطبيق. أعد التفويض لمنح ما يلي:",
  ],
  details: ["Details", "التفاصيل"],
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
  askForRecords: [
    "You have no permission to list any records. Ask someone who manages your team.",
    "ليست لديك صلاحية عرض أي سجلات. تواصل مع أحد مديري فريقك.",
  ],
  all: ["All", "الكل"],
  filterBy: ["Filter by “{filter}”", "التصفية حسب «{filter}»"],
  noneChosen: ["No record passes these filters.", "لا توجد سجلات تطابق هذه التصفية."],
  noMatchChosen: ["Nothing matches “{words}” with these filters.", "لا توجد نتائج تطابق «{words}» مع هذه التصفية."],
  contactsHidden: [
    "Qentrah hides phone numbers and emails from this app, so they cannot be searched.",
    "تحجب Qentrah أرقام الهواتف وعناوين البريد الإلكتروني عن هذا التطبيق، فلا يمكن البحث بها.",
  ],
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
  nearLimit: [
    "This list is near Qentrah's limit of {n} records, which counts deleted ones too. Records past the limit will be missing from this list and its search.",
    "تقترب هذه القائمة من حد Qentrah البالغ {n} من السجلات بما فيها المحذوفة. لن تظهر السجلات التي تتجاوز الحد في هذه القائمة ولا في البحث.",
  ],
  recordGone: [
    "This record is no longer in Qentrah. It may have been deleted.",
    "لم يعد هذا السجل موجودًا في Qentrah، وربما حُذف.",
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
