import type { Section } from "../phrases.ts";

/** What an operator is told of each thing that can be wrong with a connection. `tell` is addressed to the customer. */
export const findings = {
  ending: {
    title: ["The consent is about to end", "أوشك التفويض على الانتهاء"],
    happened: [
      "Qentrah ends a consent after 14 days, and this one has less than two days left.",
      "تُنهي Qentrah التفويض بعد 14 يومًا، وقد بقي لهذا التفويض أقل من يومين.",
    ],
    tell: [
      "Please have an owner of your organization open this link and allow access again, so that nothing stops.",
      "يُرجى أن يفتح أحد مالكي مؤسستكم هذا الرابط ويسمح بالوصول مجددًا، حتى لا يتوقف العمل.",
    ],
  },
  lapsed: {
    title: ["The consent no longer works", "لم يعد التفويض صالحًا"],
    happened: [
      "Qentrah ends each consent after 14 days, and one can be lost sooner. The reason is given below.",
      "تُنهي Qentrah كل تفويض بعد 14 يومًا، وقد يُفقد قبل ذلك. السبب مذكور أدناه.",
    ],
    tell: [
      "Your connection to Qentrah needs renewing, and no data was lost. Please have an owner of your organization open this link and allow access.",
      "يحتاج اتصالكم مع Qentrah إلى تجديد، ولم تُفقد أي بيانات. يُرجى أن يفتح أحد مالكي مؤسستكم هذا الرابط ويسمح بالوصول.",
    ],
  },
  needsKey: {
    title: ["It needs a new API key", "يلزمه مفتاح API جديد"],
    happened: [
      "The organization has no shared key or consent that works. The reason is given below.",
      "ليس لدى المؤسسة مفتاح مشترك أو تفويض صالح. السبب مذكور أدناه.",
    ],
    tell: [
      "Your connection to Qentrah needs a new API key, and no data was lost. Please have an owner of your organization make one in Qentrah and paste it at this link.",
      "يحتاج اتصالكم مع Qentrah إلى مفتاح API جديد، ولم تُفقد أي بيانات. يُرجى أن ينشئ أحد مالكي مؤسستكم مفتاحًا في Qentrah ويلصقه في هذا الرابط.",
    ],
  },
  revoked: {
    title: ["Access was withdrawn in Qentrah", "سُحبت صلاحية الوصول في Qentrah"],
    happened: [
      "Someone revoked this app's access or its key in Qentrah, or Qentrah no longer knows it.",
      "ألغى أحدهم وصول هذا التطبيق أو مفتاحه في Qentrah، أو لم يعد معروفًا لديها.",
    ],
    tell: [
      "Our access was withdrawn in Qentrah. If that was not meant, an owner of your organization can connect again at this link.",
      "سُحبت صلاحية وصولنا في Qentrah. إن لم يكن ذلك مقصودًا، فيمكن لأحد مالكي مؤسستكم إعادة الاتصال من هذا الرابط.",
    ],
  },
  ended: {
    title: ["It was disconnected here", "قُطع الاتصال من هنا"],
    happened: [
      "One of its people or an operator ended the connection. Nothing in Qentrah was deleted.",
      "أنهى الاتصالَ أحد أفراد المؤسسة أو المشغّل، ولم يُحذف شيء من Qentrah.",
    ],
    tell: [
      "Your organization was disconnected. An owner can connect it again at this link.",
      "قُطع اتصال مؤسستكم، ويمكن لأحد مالكيها إعادة الاتصال من هذا الرابط.",
    ],
  },
  paused: {
    title: ["It is paused in Qentrah", "الاتصال متوقف مؤقتًا في Qentrah"],
    happened: [
      "Someone paused this app in the organization's Qentrah settings. Qentrah does not say when it is resumed, so check again then.",
      "أوقف أحدهم هذا التطبيق مؤقتًا من إعدادات المؤسسة في Qentrah. لا تُبلغ Qentrah باستئنافه، فأعد الفحص بعد ذلك.",
    ],
    tell: [
      "Our app is paused in your Qentrah settings. Once an administrator resumes it there, it works again with no reconnect.",
      "تطبيقنا متوقف مؤقتًا في إعداداتكم في Qentrah. عندما يستأنفه أحد المسؤولين هناك يعود إلى العمل دون إعادة اتصال.",
    ],
  },
  suspended: {
    title: ["Qentrah has suspended the app", "علّقت Qentrah التطبيق"],
    happened: [
      "Qentrah has suspended your app, or has not approved it. This stops every organization that connected by consent.",
      "علّقت Qentrah تطبيقك أو لم تعتمده، وهذا يوقف كل مؤسسة اتصلت بالتفويض.",
    ],
    tell: [
      "The fault is between us and Qentrah, and we are taking it up with them. Reconnecting will not help.",
      "الخلل بيننا وبين Qentrah ونحن نتابعه معهم، ولن تفيد إعادة الاتصال.",
    ],
  },
  hourlyQuota: {
    title: ["The key has spent its hourly quota", "استنفد المفتاح حصته لهذه الساعة"],
    happened: [
      "Qentrah allows a key 1,000 calls an hour, and is refusing the rest. Until you have checked with Qentrah, a spent monthly quota can look the same.",
      "تسمح Qentrah للمفتاح بألف طلب في الساعة، وترفض ما زاد على ذلك. وقد يبدو نفاد الحصة الشهرية بالشكل نفسه إلى أن تُجري الفحص لدى Qentrah.",
    ],
    tell: [
      "Qentrah limits how many calls your key may make in an hour. It will work again within the hour, and you need do nothing.",
      "تحدّ Qentrah من عدد طلبات مفتاحكم في الساعة. سيعود إلى العمل خلال ساعة، ولا يلزمكم فعل شيء.",
    ],
  },
  monthlyQuota: {
    title: ["The monthly quota may be spent", "ربما نفدت الحصة الشهرية"],
    happened: [
      "Qentrah refuses the key as it does when the organization's plan has no calls left this month. It does not always say why.",
      "ترفض Qentrah المفتاح كما تفعل عند نفاد طلبات الشهر في باقة المؤسسة، وهي لا تذكر السبب دائمًا.",
    ],
    tell: [
      "Your Qentrah plan may have no API calls left this month. Please have an administrator check the plan in Qentrah.",
      "ربما نفدت طلبات API لهذا الشهر في باقتكم لدى Qentrah. يُرجى أن يراجع أحد المسؤولين الباقة في Qentrah.",
    ],
  },
  narrowConsent: {
    title: ["The consent lacks permissions", "تنقص التفويضَ صلاحيات"],
    happened: [
      "The app asks for permissions that this consent does not have, so some records cannot be used.",
      "يطلب التطبيق صلاحيات لا يشملها هذا التفويض، فيتعذّر استخدام بعض السجلات.",
    ],
    tell: [
      "Our app needs more permissions than it has. Please have an owner of your organization open this link and allow access again.",
      "يحتاج تطبيقنا إلى صلاحيات إضافية. يُرجى أن يفتح أحد مالكي مؤسستكم هذا الرابط ويسمح بالوصول مجددًا.",
    ],
  },
  narrowKey: {
    title: ["The key lacks permissions", "تنقص المفتاحَ صلاحيات"],
    happened: [
      "The app uses permissions that this key does not have, so some records cannot be used.",
      "يستخدم التطبيق صلاحيات لا يملكها هذا المفتاح، فيتعذّر استخدام بعض السجلات.",
    ],
    tell: [
      "Your API key lacks some permissions. Please have an owner of your organization make a key with all those that this link names, and paste it there.",
      "تنقص مفتاحَكم بعض الصلاحيات. يُرجى أن ينشئ أحد مالكي مؤسستكم مفتاحًا بكل الصلاحيات المذكورة في هذا الرابط ويلصقه فيه.",
    ],
  },
  narrowOperatorKey: {
    title: ["The key that you stored lacks permissions", "تنقص المفتاحَ الذي حفظته صلاحيات"],
    happened: [
      "The app uses permissions that this key does not have, so some records cannot be used. A key that the customer pastes does not replace yours, so store the new one here.",
      "يستخدم التطبيق صلاحيات لا يملكها هذا المفتاح، فيتعذّر استخدام بعض السجلات. المفتاح الذي يلصقه العميل لا يحل محل مفتاحك، فاحفظ المفتاح الجديد هنا.",
    ],
    tell: [
      "Your API key lacks some permissions. Please have an owner of your organization make a key in Qentrah that also has the missing ones, and give it to us as before.",
      "تنقص مفتاحَكم بعض الصلاحيات. يُرجى أن ينشئ أحد مالكي مؤسستكم مفتاحًا في Qentrah يشمل الصلاحيات الناقصة أيضًا، ويسلّمه إلينا كما في السابق.",
    ],
  },
  setup: {
    title: ["Qentrah refuses this deployment's calls", "ترفض Qentrah طلبات هذه الخدمة"],
    happened: [
      "The cause is probably a setting, such as the client's id and secret, Qentrah's address or its edition. Run npx qentrah-edge doctor.",
      "السبب على الأرجح أحد الإعدادات، مثل معرّف التطبيق وسرّه أو عنوان Qentrah أو إصدارها. شغّل الأمر npx qentrah-edge doctor.",
    ],
    tell: [
      "The fault is on our side, and we are mending it. You need do nothing.",
      "الخلل من جهتنا ونعمل على إصلاحه، ولا يلزمكم فعل شيء.",
    ],
  },
  outage: {
    title: ["Qentrah is not answering properly", "لا تستجيب Qentrah كما ينبغي"],
    happened: [
      "The last call to Qentrah failed, with no word that the connection has ended. Check again in a few minutes.",
      "فشل آخر طلب إلى Qentrah دون ما يفيد انتهاء الاتصال. أعد الفحص بعد بضع دقائق.",
    ],
    tell: [
      "We are having trouble reaching Qentrah. Please try again in a few minutes.",
      "نواجه صعوبة في الوصول إلى Qentrah. يُرجى إعادة المحاولة بعد بضع دقائق.",
    ],
  },
  undelivered: {
    title: ["Events are not reaching your receiver", "لا تصل الأحداث إلى المستقبِل"],
    happened: [
      "Your receiver has not accepted some events, so your app's own copy may be behind. Mend the receiver, then send them now.",
      "لم يقبل المستقبِل بعض الأحداث، فقد تكون نسخة تطبيقك متأخرة. أصلح المستقبِل ثم أرسلها الآن.",
    ],
    tell: [
      "Recent changes in Qentrah may be slow to show in our app. The fault is on our side, and you need do nothing.",
      "قد يتأخر ظهور آخر تغييرات Qentrah في تطبيقنا. الخلل من جهتنا، ولا يلزمكم فعل شيء.",
    ],
  },
} satisfies Section;

export const menders = {
  owner: ["An owner of the organization in Qentrah", "أحد مالكي المؤسسة في Qentrah"],
  managingOwner: [
    "An owner in Qentrah who also manages the team, while signed in to your app",
    "مالك في Qentrah يدير الفريق أيضًا، بعد تسجيل دخوله إلى تطبيقك",
  ],
  administrator: ["An administrator of the organization, in Qentrah", "أحد مسؤولي المؤسسة، من داخل Qentrah"],
  operator: ["You", "أنت"],
  qentrah: ["Qentrah", "فريق Qentrah"],
  time: ["Nobody needs to. If it recurs, make fewer calls.", "لا حاجة إلى أحد. إن تكرر ذلك فقلّل عدد الطلبات."],
} satisfies Section;

export const support = {
  findings,
  menders,
  tell: ["What to tell the customer", "ما تقوله للعميل"],
  mender: ["Who can mend it", "من يستطيع الإصلاح"],
  link: ["Link to send", "الرابط الذي ترسله"],
  missing: ["Missing permissions", "الصلاحيات الناقصة"],
  seenAt: ["Last seen", "آخر رصد"],
  code: ["Error code", "رمز الخطأ"],
  noFault: ["No fault is known.", "لا يوجد خلل معروف."],
  check: ["Check with Qentrah", "فحص لدى Qentrah"],
  checked: ["The check is done.", "اكتمل الفحص."],
  checkedAt: ["Qentrah last answered a check on {time}.", "آخر رد من Qentrah على فحص كان في {time}."],
  neverChecked: [
    "Qentrah has answered no check yet. It tells of a pause or a revocation only when it is called, so this may be out of date.",
    "لم ترد Qentrah على أي فحص بعد. وهي لا تُبلغ بالإيقاف أو الإلغاء إلا عند الاتصال بها، فقد لا تكون هذه الحالة حديثة.",
  ],
} satisfies Section;
